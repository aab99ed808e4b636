package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func requireShell(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs sh")
	}
}

func TestWordsReachTheTaskAsTheyAre(t *testing.T) {
	requireShell(t)
	words := []string{"R0 > 1 and $(echo no)", "it's `here`; \"\\", "two\nlines *"}
	array := Array{Command: append([]string{"printf", "%s|", "shard-" + Task}, words...)}
	task := exec.Command("sh", "-c", array.script(t.TempDir()))
	task.Env = append(os.Environ(), "SLURM_ARRAY_TASK_ID=7")
	if got, err := task.Output(); err != nil || string(got) != "shard-7|"+strings.Join(words, "|")+"|" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestReservedOptions(t *testing.T) {
	for _, option := range []string{"--array=1-3", "-a1", "--wrap"} {
		if err := Check([]string{"--account=x", option}); err == nil || !strings.Contains(err.Error(), "cannot be used") {
			t.Errorf("%s: got %v", option, err)
		}
	}
}

func TestRejoinWaitsOnlyForItsOwnJob(t *testing.T) {
	requireShell(t)
	for listed, waits := range map[string]bool{"$FOLDER/task.sh": true, "/someone/else.sh": false} {
		folder, said := t.TempDir(), ""
		t.Setenv("PATH", folder)
		t.Setenv("FOLDER", folder)
		// The job is in the queue the first time that anyone asks.
		for name, text := range map[string]string{"job": "41\n", "squeue": "#!/bin/sh\n[ -e \"$0.asked\" ] || echo " + listed + "\n: > \"$0.asked\"\n"} {
			if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o755); err != nil {
				t.Fatal(err)
			}
		}
		array := Array{Folder: folder, Say: func(news string) { said += news }}
		if err := array.Rejoin(t.Context()); err != nil || strings.Contains(said, "job 41") != waits {
			t.Errorf("%s: %v, %q", listed, err, said)
		}
	}
}
