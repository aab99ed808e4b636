package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "out")
	must(t, WriteFile(path, []byte("old")))
	failure := errors.New("failed")
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	expectContent(t, path, "old")
	if entries, _ := os.ReadDir(folder); len(entries) != 1 {
		t.Errorf("left behind %v", entries)
	}
}

func TestLinksModesAndDevices(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix links and modes")
	}
	folder := t.TempDir()
	file, link := filepath.Join(folder, "file"), filepath.Join(folder, "link")
	must(t, os.Symlink("file", link))
	must(t, WriteFile(link, []byte("first")))
	must(t, os.Chmod(file, 0o640))
	must(t, WriteFile(link, []byte("second")))
	expectContent(t, file, "second")
	if info, err := os.Stat(file); err != nil || info.Mode().Perm() != 0o640 {
		t.Errorf("the mode was lost: %v, %v", info, err)
	}
	must(t, WriteFile(os.DevNull, []byte("nothing")))
}

func TestRefusals(t *testing.T) {
	folder := t.TempDir()
	locked := filepath.Join(folder, "locked")
	must(t, os.WriteFile(locked, nil, 0o444))
	for path, want := range map[string]string{
		folder:                             "it is a folder",
		locked:                             "it is read-only",
		filepath.Join(folder, "no", "out"): "its folder does not exist",
	} {
		if err := WriteFile(path, nil); err == nil || !strings.Contains(err.Error(), path+": "+want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
}

func TestTidyRemovesOnlyWhatAKilledWriterOfThatFileLeft(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"a.parquet", "b.parquet"} {
		f, err := Create(filepath.Join(folder, name))
		if err != nil {
			t.Fatal(err)
		}
		_ = f.file.Close() // and neither committed nor aborted
	}
	Tidy(filepath.Join(folder, "a.parquet"))
	if entries, _ := os.ReadDir(folder); len(entries) != 1 {
		t.Errorf("left %v", entries)
	}
}
