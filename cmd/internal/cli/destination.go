package cli

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
)

// destination is a file that the command will write, and the flag that names it.
type destination struct{ flag, path string }

// checkDestinations refuses, before any work is done, an -o or --plot that
// cannot be written or would destroy an input.
func (a *app) checkDestinations(cmd *cobra.Command, args []string) error {
	value := func(name string) string {
		if flag := cmd.Flag(name); flag != nil {
			return flag.Value.String()
		}
		return ""
	}
	for _, name := range pictureFlagNames[1:] {
		if cmd.Flag("plot") != nil && value("plot") == "" && cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s is about the figure, so it needs --plot FILE", name)
		}
	}
	for _, d := range []destination{{"-o", value("output")}, {"--plot", value("plot")}, {"--csv", value("csv")}, {"--certificate", value("certificate")}, {"--figure-data", value("figure-data")}} {
		if d.path == "" || d.path == "-" || atomicfile.IsStream(d.path) {
			continue
		}
		for _, other := range a.destinations {
			if filepath.Clean(other.path) == filepath.Clean(d.path) {
				return fmt.Errorf("%s and %s both name %s", other.flag, d.flag, d.path)
			}
		}
		if err := atomicfile.Check(d.path); err != nil {
			return err
		}
		a.destinations = append(a.destinations, d)
	}
	if err := a.spare("the table", value("table")); err != nil {
		return err
	}
	return a.spare("the input", args...)
}

// spare fails if one of the paths is also a destination.
func (a *app) spare(what string, paths ...string) error {
	for _, d := range a.destinations {
		for _, path := range paths {
			if a.readsFrom(path, d.path) {
				return fmt.Errorf("%s %s would overwrite %s", d.flag, d.path, what)
			}
		}
	}
	return nil
}

// readsFrom reports whether an input, which is - for standard input, is the file at path.
func (a *app) readsFrom(input, path string) bool {
	first, errA := os.Stat(input)
	if stdin, ok := a.stdin.(*os.File); ok && input == "-" {
		first, errA = stdin.Stat()
	}
	second, errB := os.Stat(path)
	return errA == nil && errB == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}
