package web

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
	"github.com/epi-lang/epi/cmd/internal/doc/report"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/charset"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/parser"
)

// Model is what the workbench opens with.
type Model struct {
	Name   string
	Path   string // of the one file that may be saved; empty if there is none
	Source []byte // the text while there is no file
}

// subject is the workbench's whole reach into the file system: one model and its data.
type subject struct {
	Model
	lock      sync.Mutex
	saved     string   // the version that the page last saved
	dataFiles sync.Map // the paths that may be read, as the model writes them
}

func newSubject(model Model) *subject {
	s := &subject{Model: model}
	s.admitDataFiles(model.Source)
	return s
}

// admitDataFiles allows what a text names. The text must not come from the
// page, which could then name any file.
func (s *subject) admitDataFiles(source []byte) {
	// The page shows the mistakes; only the names of the files matter here.
	_, _ = parser.Options{Open: func(path string) (io.ReadCloser, error) {
		s.dataFiles.Store(path, true)
		return s.openData(path)
	}}.Parse(s.Name, source)
}

func (s *subject) openData(path string) (io.ReadCloser, error) {
	if _, admitted := s.dataFiles.Load(path); !admitted {
		return nil, errors.New(`the workbench reads only the data files that the model named when it was opened; save, and start "epi serve" again`)
	}
	if path = filepath.FromSlash(path); !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(s.Path), path)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	return os.Open(path)
}

func (s *subject) parse(text string) (*dsl.Model, dsl.Diagnostics) {
	return parser.Options{Open: s.openData}.Parse(s.Name, []byte(text))
}

type catalogue struct {
	Name     string   `json:"name"`
	Models   []string `json:"models"`
	Sections []string `json:"sections"` // of the report
}

func (s *subject) catalogue() catalogue { return catalogue{s.Name, models.Names(), report.Sections()} }

type source struct {
	Name     string `json:"name"`
	Key      string `json:"key"` // under which the browser keeps a draft
	Text     string `json:"text"`
	Version  string `json:"version"` // of the file; empty if there is none
	Writable bool   `json:"writable"`
}

func digest(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// open gives a built-in model, or for the empty name the workbench's own.
func (s *subject) open(builtIn string) (source, error) {
	opened, content := source{Name: s.Name, Key: "epi:text:" + digest(s.Source)}, s.Source
	switch {
	case builtIn != "":
		var ok bool
		if content, ok = models.Source(builtIn); !ok {
			return source{}, refusal{http.StatusNotFound, "There is no such built-in model."}
		}
		opened.Name, opened.Key = builtIn, "epi:text:"+digest(content)
	case s.Path != "":
		s.lock.Lock()
		defer s.lock.Unlock()
		onDisk, version, err := s.read()
		if err != nil {
			return source{}, err
		}
		if version != "" {
			content = onDisk
		}
		if version != s.saved {
			s.admitDataFiles(content)
		}
		opened.Key, opened.Version, opened.Writable = "epi:file:"+s.Path, version, true
	}
	opened.Text = lineEnds.Replace(charset.Decode(content))
	return opened, nil
}

// read gives the file and its version, which is empty if the file does not exist.
func (s *subject) read() (content []byte, version string, err error) {
	if info, err := os.Stat(s.Path); err == nil && info.Size() > parser.MaxFileSize {
		return nil, "", fmt.Errorf("%s has grown too large to be a model", s.Name)
	}
	content, err = os.ReadFile(s.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, "", nil
	}
	return content, digest(content), err
}

type revision struct {
	Text    string `json:"text,omitempty"`
	Version string `json:"version"`
}

// save replaces the file, if it is still the version that the edits started from.
func (s *subject) save(_ context.Context, edited revision) (revision, error) {
	if s.Path == "" {
		return revision{}, refusal{http.StatusForbidden, "The workbench was given no file to save to."}
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	before, version, err := s.read()
	if err != nil {
		return revision{}, err
	}
	if version != edited.Version {
		return revision{}, refusal{http.StatusConflict, "The file was changed elsewhere."}
	}
	content := []byte(edited.Text)
	if strings.Contains(charset.Decode(before), "\r\n") {
		content = bytes.ReplaceAll(content, []byte("\n"), []byte("\r\n"))
	}
	if err := atomicfile.WriteFile(s.Path, content); err != nil {
		return revision{}, err
	}
	s.saved = digest(content)
	return revision{Version: s.saved}, nil
}
