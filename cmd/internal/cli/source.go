package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/epi-lang/epi/models"
)

// largestInput bounds what is read of a file. The readers have lower limits of their own.
const largestInput = 64 << 20

// readInput is the content of a file, of standard input for "-", or of a built-in
// model. The file is the name to use in messages.
func (a *app) readInput(name string) (file string, content []byte, err error) {
	if name == "-" {
		content, err = readBounded(a.stdin)
		return "<stdin>", content, describeRead("standard input", err)
	}
	if source, ok := builtIn(name); ok {
		return name, source, nil
	}
	opened, err := os.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil, missingModel(name)
	} else if err != nil {
		return "", nil, describeRead(name, err)
	}
	defer func() { _ = opened.Close() }() // it was only read
	content, err = readBounded(opened)
	return name, content, describeRead(name, err)
}

// builtIn is the built-in model of that name, unless a file has the name.
func builtIn(name string) ([]byte, bool) {
	if info, err := os.Stat(name); err == nil && !info.IsDir() {
		return nil, false
	}
	return models.Source(name)
}

func missingModel(name string) error {
	if _, err := os.Stat(name + ".epi"); err == nil {
		return fmt.Errorf("there is no file %s; did you mean %s.epi?", name, name)
	}
	if stem := strings.TrimSuffix(name, ".epi"); stem != name && slices.Contains(models.Names(), stem) {
		return fmt.Errorf("there is no file %s; did you mean the built-in model %s?", name, stem)
	}
	if filepath.Ext(name) != "" || filepath.Base(name) != name {
		return fmt.Errorf("there is no file %s", name)
	}
	if meant := nearest(name, models.Names()); meant != "" {
		return fmt.Errorf("there is no file or built-in model called %s; did you mean %s?", name, meant)
	}
	return fmt.Errorf(`there is no file or built-in model called %s ("epi models" lists those)`, name)
}

func readBounded(r io.Reader) ([]byte, error) {
	content, err := io.ReadAll(io.LimitReader(r, largestInput+1))
	if len(content) > largestInput {
		return nil, fmt.Errorf("it is larger than the limit of %d MB", largestInput>>20)
	}
	return content, err
}

func describeRead(name string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}
