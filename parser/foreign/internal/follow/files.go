package follow

import (
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// neighbours are the files beside the script, and below it.
type neighbours struct {
	folder    fs.FS
	main      string
	trees     map[string]*code.Node // nil for a file that is not there
	read      int
	functions map[string]*function // MATLAB's
	modules   map[string]value
	spellings map[string]string // the folder's .m files, by their names in small letters
	paths     []string          // from addpath
	inside    bool              // one of them is being followed
	running   []*code.Node
}

func (m *machine) neighbour(name string) *code.Node {
	f := &m.files
	if tree, seen := f.trees[name]; seen || f.read >= draft.MaxFiles {
		return tree
	}
	if f.trees == nil {
		f.trees = map[string]*code.Node{}
	}
	f.trees[name] = nil
	if text, ok := draft.Neighbour(f.folder, f.main, name); ok && name != filepath.Base(f.main) {
		f.read++
		m.spend(len(text.Body) / 8)
		f.trees[name] = code.Read(m.language, text)
	}
	return f.trees[name]
}

func (m *machine) runFile(tree *code.Node) {
	if slices.Contains(m.files.running, tree) {
		return
	}
	inside, running := m.files.inside, m.files.running
	m.files.inside, m.files.running = len(running) > 0, append(slices.Clip(running), tree)
	defer func() { m.files.inside, m.files.running = inside, running }()
	m.hoist(tree, nil)
	m.eval(tree)
	m.flow = onward
}

// hoist makes MATLAB's functions known before the lines that define them.
func (m *machine) hoist(body *code.Node, home *scope) {
	if m.language != code.MATLAB || body.Kind != code.Block {
		return
	}
	if m.files.functions == nil {
		m.files.functions = map[string]*function{}
	}
	for _, n := range body.Kids {
		if n.Kind != code.Function || n.Text == "" || home == nil && m.files.functions[n.Text] != nil {
			continue
		}
		m.files.functions[n.Text] = &function{Node: n, home: home}
		if n.File == m.files.main && m.study == nil {
			m.defined = append(m.defined, m.files.functions[n.Text])
		}
	}
}

func (m *machine) matlabFile(name string) *code.Node {
	for _, folder := range append([]string{"."}, m.files.paths...) {
		if tree := m.neighbour(path.Join(folder, name+".m")); tree != nil && len(tree.Kids) > 0 {
			return tree
		}
	}
	// A script from Windows may spell a file's name with other capitals.
	if m.files.folder != nil && m.files.spellings == nil {
		m.files.spellings = map[string]string{}
		files, _ := fs.Glob(m.files.folder, "*.m") // the pattern is valid
		for _, file := range files {
			m.files.spellings[strings.ToLower(file)] = file
		}
	}
	if file := m.files.spellings[strings.ToLower(name)+".m"]; file != "" && len(name) > 2 && m.neighbour(file) != nil {
		if tree := m.neighbour(file); len(tree.Kids) > 0 && tree.Kids[0].Kind == code.Function && len(tree.Kids[0].Kids[0].Kids) > 1 {
			return tree
		}
	}
	return nil
}

// matlabFunction is the function of that name here or in a file of its own, or nil.
func (m *machine) matlabFunction(name string) *function {
	if f := m.files.functions[name]; f != nil {
		return f
	}
	tree := m.matlabFile(name)
	if tree == nil || tree.Kids[0].Kind != code.Function || tree.Kids[0].Text == "" {
		return nil
	}
	m.hoist(tree, nil)
	m.files.functions[name] = &function{Node: tree.Kids[0]}
	return m.files.functions[name]
}

var harmless = strings.Fields("clc clf close hold grid figure format tic toc axis box legend shg drawnow pause warning colorbar pkg more echo print subplot colormap")

// command follows a MATLAB statement without brackets.
func (m *machine) command(n *code.Node) {
	switch f, tree := m.matlabFunction(n.Text), m.matlabFile(n.Text); {
	case n.Text == "clear" || n.Text == "clearvars" || slices.Contains(harmless, n.Text):
	case n.Text == "syms":
		for _, name := range n.Kids {
			m.set(m.scope.cell(name.Text), m.named(m.symbol(name), name.Text, name))
		}
	case n.Text == "persistent":
		m.spoil(n.Remarkf("the rates keep a value from one call to the next, which differential equations cannot"))
	case n.Text == "run" && len(n.Kids) > 0:
		m.source(n.Kids[0].Text)
	case f != nil:
		m.invoke(f, call{Node: n})
	case tree != nil:
		m.runFile(tree)
	default:
		m.open = true
	}
}

// addPath follows MATLAB's addpath, by looking in every folder below the script's.
func (m *machine) addPath() {
	const most = 200
	if m.files.folder == nil || m.files.paths != nil {
		return
	}
	m.files.paths = []string{}
	for _, pattern := range []string{"*", "*/*"} {
		names, _ := fs.Glob(m.files.folder, pattern) // the patterns are valid
		for _, name := range names {
			if path.Ext(name) == "" && len(m.files.paths) < most {
				m.files.paths = append(m.files.paths, name)
			}
		}
	}
}

// source follows another script in the present scope.
func (m *machine) source(name string) {
	name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
	for _, candidate := range []string{name, name + m.language.Extension, path.Base(name)} {
		if tree := m.neighbour(candidate); tree != nil {
			m.runFile(tree)
			return
		}
	}
	m.open = true
}

func (m *machine) module(n *code.Node, name string) value {
	name = strings.TrimLeft(name, ".")
	if known := m.files.modules[name]; known != nil {
		return known
	}
	if m.files.modules == nil {
		m.files.modules = map[string]value{}
	}
	last := name[strings.LastIndex(name, ".")+1:]
	m.files.modules[name] = outsider{path: name, name: last, imported: true, at: n.Place}
	tree := m.neighbour(strings.ReplaceAll(name, ".", "/") + ".py")
	if tree == nil && !slices.Contains([]string{"numpy", "scipy", "matplotlib"}, strings.Split(name, ".")[0]) {
		tree = m.neighbour(last + ".py")
	}
	if tree != nil {
		outer := m.scope
		m.scope = newScope(nil)
		m.scope.cell("__name__").value = text(name)
		m.runFile(tree)
		members := listOf(record)
		for _, member := range slices.Sorted(maps.Keys(m.scope.cells)) {
			if v := m.scope.cells[member].value; v != nil && member != "__name__" {
				members = members.plus(member, v)
			}
		}
		m.scope, m.files.modules[name] = outer, members
	}
	return m.files.modules[name]
}

func (m *machine) importModule(n *code.Node) {
	for _, name := range n.Kids {
		switch {
		case strings.Trim(n.Text, ".") == "":
			first, _, _ := strings.Cut(name.Label, ".")
			if first == name.Label {
				first = name.Text
			}
			m.set(m.scope.cell(strings.Split(name.Label, ".")[0]), m.module(n, first))
		case name.Text != "*":
			m.set(m.scope.cell(name.Label), m.field(n, m.module(n, n.Text), name.Text))
		default:
			members, ok := m.module(n, n.Text).(*list)
			if m.open = m.open || !ok; ok {
				for i, member := range members.names {
					m.set(m.scope.cell(member), members.items[i])
				}
			}
		}
	}
}
