// Package cli is epi's command line. Each command has a file, which registers it.
package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/epi-lang/epi/dsl/prose"
)

// app is one run of the program.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	warnings       []string
	language       prose.Language // of documents and figures
	destinations   []destination
	bar            *progressBar // nil until there is progress to show
	// checkpoints is set by a command that saves its work when interrupted, and
	// so is waited for.
	checkpoints atomic.Bool
}

// The groups of commands in the help.
const (
	groupAnalysis = "analysis"
	groupNumbers  = "numbers"
	groupPublish  = "publish"
	groupWriting  = "writing"
)

var commands []func(*app) *cobra.Command

// register adds a command. It is called from init, so it does no other work.
func register(command func(*app) *cobra.Command) { commands = append(commands, command) }

// moment is how long an interrupted command has to tidy up.
const moment = 200 * time.Millisecond

// Run runs the command that args name, and returns the exit status. When ctx
// ends it returns at once, whether or not the command has noticed.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr, language: prose.English}
	done := make(chan int, 1)
	go func() { done <- a.run(ctx, args) }()
	select {
	case status := <-done:
		return status
	case <-ctx.Done():
	}
	if a.checkpoints.Load() {
		return <-done
	}
	select {
	case status := <-done:
		return status
	case <-time.After(moment):
		return statusInterrupted
	}
}

func (a *app) run(ctx context.Context, args []string) (status int) {
	defer func() {
		if cause := recover(); cause != nil {
			status = a.internalError(cause)
		}
	}()
	root := a.root()
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	cmd, err := root.ExecuteContextC(ctx)
	return a.report(inFlags(cmd, err))
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "epi",
		Short: "Analyse, prove things about and simulate compartmental epidemic models",
		Long: `epi analyses compartmental epidemic models: R0, equilibria, stability, proofs,
simulations and the report for a paper, all from one short model file.

MODEL is a .epi file, an SBML file, - for standard input, or the name of a
built-in model.`,
		Example: `  epi models                     list the built-in models
  epi analyze sveit              analyse one of them
  epi new seir -o mine.epi       start a model of your own
  epi serve mine.epi             work on it in the browser
  epi report mine.epi -o mine.tex`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,

		PersistentPreRunE: a.checkDestinations,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetVersionTemplate("epi {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	for _, build := range commands {
		root.AddCommand(build(a))
	}
	for _, group := range []*cobra.Group{
		{ID: groupAnalysis, Title: "Analyse a model:"},
		{ID: groupNumbers, Title: "Compute with it:"},
		{ID: groupPublish, Title: "Publish and exchange it:"},
		{ID: groupWriting, Title: "Write one:"},
	} {
		if slices.ContainsFunc(root.Commands(), func(c *cobra.Command) bool { return c.GroupID == group.ID }) {
			root.AddGroup(group)
		}
	}
	return root
}

// warn says something on standard error now, and in the JSON later.
func (a *app) warn(text string) {
	if !slices.Contains(a.warnings, text) {
		a.clearProgress()
		a.warnings = append(a.warnings, text)
		fmt.Fprintln(a.stderr, "warning:", text)
	}
}

func (a *app) warnOf(notes ...prose.Note) {
	for _, note := range notes {
		a.warn(note.Error())
	}
}

// terminalWidth is the number of columns of w, and 0 if it is no terminal.
func terminalWidth(w io.Writer) int {
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			return columns
		}
		return 80
	}
	return 0
}

func isTerminal(w io.Writer) bool { return terminalWidth(w) > 0 }
