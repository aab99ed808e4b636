package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

// The exit statuses. A command's error means bad input, unless it is a
// prose.Note or was made by noAnswer or exitStatus.
const (
	statusDone        = 0
	statusNoAnswer    = 1
	statusBadInput    = 2
	statusInternal    = 3
	statusInterrupted = 130
)

// exitStatus is an error that has nothing more to say.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprint("exit status ", int(s)) }

// noAnswer marks an error as the reason that a fair question has no answer.
func noAnswer(err error) error {
	if err == nil {
		return nil
	}
	return topic.NoAnswer(err.Error())
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nRun \"%s --help\" for the flags and some examples", err, cmd.CommandPath())
}

// reworded is an error in other words.
type reworded struct {
	error
	text string
}

func (r reworded) Error() string { return r.text }
func (r reworded) Unwrap() error { return r.error }

// inFlags words the library's errors about options and values with the command's flags.
func inFlags(cmd *cobra.Command, err error) error {
	if option, ok := errors.AsType[dsl.OptionError](err); ok {
		return reworded{err, strings.Replace(err.Error(), option.Error(), option.Worded("--"), 1)}
	}
	if missing, ok := errors.AsType[dsl.ValueError](err); ok {
		varied := ""
		if cmd.Flags().Lookup("vary") != nil && cmd.Flags().Lookup("columns") != nil {
			varied = "with --vary, "
		}
		return fmt.Errorf("%w: give it in the file, %sor as in --set %s=0.5", err, varied, missing.Parameters[0])
	}
	return err
}

// report says what went wrong, if anything, and returns the exit status.
func (a *app) report(err error) int {
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	switch {
	case err == nil, errors.Is(err, syscall.EPIPE):
		return statusDone
	case errors.Is(err, topic.NoAnswer("")):
		return statusNoAnswer
	case errors.Is(err, numeric.ErrDisagreement):
		return a.internalError(err)
	case errors.Is(err, context.Canceled):
		if err.Error() != context.Canceled.Error() {
			fmt.Fprintln(a.stderr, "epi:", err)
		}
		return statusInterrupted
	}
	if mistakes, ok := errors.AsType[dsl.Diagnostics](err); ok && mistakes.Error() == err.Error() {
		fmt.Fprintln(a.stderr, err)
		return statusBadInput
	}
	fmt.Fprintln(a.stderr, "epi:", err)
	_, marked := errors.AsType[topic.NoAnswer](err)
	if _, isNote := errors.AsType[prose.Note](err); marked || isNote {
		return statusNoAnswer
	}
	return statusBadInput
}

func (a *app) internalError(cause any) int {
	fmt.Fprintf(a.stderr, "epi: internal error: %v\nThis is a fault in epi, not in your model. Set EPI_TRACE=1 to see where it arose.\n", cause)
	if os.Getenv("EPI_TRACE") != "" {
		fmt.Fprintf(a.stderr, "%s", debug.Stack())
	}
	return statusInternal
}
