// Package slurm runs a command as a Slurm job array, and waits for it.
package slurm

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
)

// Task stands for the number of the task in the words of a command.
const Task = "\x00"

const (
	longestPause  = 30 * time.Second
	cancelTimeout = 10 * time.Second
)

// Array is a job array, with a folder for its script, its logs and the number of its job.
type Array struct {
	Folder  string // absolute, and seen by the nodes
	Command []string
	Options []string // for sbatch
	AtOnce  int      // the most tasks that may run at a time; 0 for any number
	Say     func(string)
}

// reserved are the sbatch options that would break the array, or the wait for it.
var reserved = []string{"-a", "--array", "--wrap", "--test-only", "-Q", "--quiet", "-M", "--clusters"}

// Check refuses to go on without sbatch, or with options that cannot be passed to it.
func Check(options []string) error {
	for _, option := range options {
		for _, name := range reserved {
			if option == name || strings.HasPrefix(option, name+"=") || len(name) == 2 && strings.HasPrefix(option, name) {
				return fmt.Errorf("the sbatch option %s cannot be used with --slurm", name)
			}
		}
	}
	if len(options) > 0 && !strings.HasPrefix(options[0], "-") {
		return fmt.Errorf("what follows -- goes to sbatch, and must be options such as --time=1:00:00, not %q", options[0])
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("--slurm needs Slurm's sbatch, which is not on the PATH; run this on the cluster's login node")
	}
	return nil
}

var arrayLimits = regexp.MustCompile(`(MaxArraySize|max_array_tasks) *= *(\d+)`)

// CheckSize refuses more tasks than the cluster allows in an array, if it says how many that is.
func CheckSize(ctx context.Context, tasks int) error {
	configuration, _ := exec.CommandContext(ctx, "scontrol", "show", "config").Output() // without it, sbatch has the last word
	for _, limit := range arrayLimits.FindAllStringSubmatch(string(configuration), -1) {
		most, _ := strconv.Atoi(limit[2]) // digits
		if limit[1] == "MaxArraySize" {
			most-- // it bounds the tasks' numbers, and ours start at 1
		}
		if most < 1 {
			return errors.New("this cluster allows no job arrays; submit each part yourself, with --shard")
		} else if tasks > most {
			return fmt.Errorf("this cluster allows at most %d tasks in an array (%s); --slurm %[1]d gives the same rows", most, limit[0])
		}
	}
	return nil
}

// Log is the file that holds what a task printed.
func (a *Array) Log(task int) string {
	return filepath.Join(a.Folder, fmt.Sprintf("task-%d.log", task))
}

func (a *Array) jobFile() string { return filepath.Join(a.Folder, "job") }

func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// opensOwnLogs is true for a path with a backslash, in which Slurm will not put the task's number.
func (a *Array) opensOwnLogs() bool { return strings.Contains(a.Folder, `\`) }

func (a *Array) logOptions() []string {
	if a.opensOwnLogs() {
		return []string{"--output=" + filepath.Join(strings.ReplaceAll(a.Folder, `\`, `\\`), "task-all.log"), "--open-mode=append"}
	}
	return []string{"--output=" + filepath.Join(strings.ReplaceAll(a.Folder, "%", "%%"), "task-%a.log")}
}

func (a *Array) script(workingFolder string) string {
	words := make([]string, len(a.Command))
	for i, word := range a.Command {
		words[i] = strings.ReplaceAll(quote(word), Task, `'"$SLURM_ARRAY_TASK_ID"'`)
	}
	if a.opensOwnLogs() {
		words = append(words, ">"+quote(a.Folder)+`/task-"$SLURM_ARRAY_TASK_ID".log 2>&1`)
	}
	return fmt.Sprintf("#!/bin/sh\ncd %s || exit 1\nexec %s\n", quote(workingFolder), strings.Join(words, " "))
}

// Run submits the tasks, written as 1-3,7, and waits until all have ended, well or not.
// If the context ends first, it cancels them.
func (a *Array) Run(ctx context.Context, tasks string) error {
	here, err := os.Getwd()
	if err != nil {
		return err
	}
	script := filepath.Join(a.Folder, "task.sh")
	if err := atomicfile.WriteFile(script, []byte(a.script(here))); err != nil {
		return err
	}
	array := "--array=" + tasks
	if a.AtOnce > 0 {
		array += "%" + strconv.Itoa(a.AtOnce)
	}
	args := slices.Concat([]string{"--job-name=epi-sweep"}, a.logOptions(), a.Options)
	sbatch := exec.CommandContext(ctx, "sbatch", append(args, "--parsable", "--wait", array, script)...)
	var complaints bytes.Buffer
	sbatch.Stderr, sbatch.WaitDelay = &complaints, time.Second
	out, err := sbatch.StdoutPipe()
	if err != nil {
		return err
	}
	if err := sbatch.Start(); err != nil {
		return fmt.Errorf("cannot run sbatch: %w", err)
	}
	job := readJob(out)
	if job == "" {
		if err := sbatch.Wait(); err != nil && ctx.Err() == nil {
			return fmt.Errorf("sbatch refused the job (%w): %s", err, strings.TrimSpace(complaints.String()))
		}
		return ctx.Err()
	}
	a.Say(fmt.Sprintf("submitted Slurm job %s with tasks %s; waiting for it", job, tasks))
	if err := atomicfile.WriteFile(a.jobFile(), []byte(job+"\n")); err != nil {
		a.Say(err.Error())
	}
	returned := make(chan struct{})
	go func() {
		_ = sbatch.Wait() // what the tasks left behind says how they went
		close(returned)
	}()
	err = a.wait(ctx, job, returned)
	_ = sbatch.Process.Kill()
	<-returned
	return err
}

// readJob finds the job's number, past any greeting from the site.
func readJob(out io.Reader) string {
	for lines := bufio.NewScanner(out); lines.Scan(); {
		job, _, _ := strings.Cut(strings.TrimSpace(lines.Text()), ";")
		if _, err := strconv.ParseUint(job, 10, 64); err == nil {
			return job
		}
	}
	return ""
}

// Rejoin waits for a job that an earlier run submitted and did not see end.
func (a *Array) Rejoin(ctx context.Context) error {
	text, _ := os.ReadFile(a.jobFile()) // there is usually none
	job := readJob(bytes.NewReader(text))
	if job == "" {
		return nil
	}
	if queued, _ := a.queued(ctx, job); !queued {
		return nil
	}
	a.Say(fmt.Sprintf("Slurm job %s from an earlier run has not ended; waiting for it", job))
	return a.wait(ctx, job, nil)
}

// wait asks squeue, which answers sooner than sbatch --wait. While squeue gives no answer, as when
// the controller is busy, it relies on sbatch, if that has not yet returned.
func (a *Array) wait(ctx context.Context, job string, sbatch <-chan struct{}) error {
	for pause := time.Second; ctx.Err() == nil; pause = min(pause*5/4, longestPause) {
		if queued, answered := a.queued(ctx, job); !queued && (answered || sbatch == nil) {
			break
		}
		select {
		case <-ctx.Done():
		case <-sbatch:
			sbatch = nil
		case <-time.After(pause):
		}
	}
	if ctx.Err() == nil {
		_ = os.Remove(a.jobFile()) // a stale one is harmless
		return ctx.Err()
	}
	brief, stop := context.WithTimeout(context.WithoutCancel(ctx), cancelTimeout)
	defer stop()
	if err := unfiltered(brief, "scancel", job).Run(); err != nil {
		return fmt.Errorf("stopped, but Slurm job %s may still be running: %w", job, ctx.Err())
	}
	_ = os.Remove(a.jobFile())
	a.Say("cancelled Slurm job " + job)
	return ctx.Err()
}

// queued checks the script too, since Slurm uses its numbers again.
func (a *Array) queued(ctx context.Context, job string) (queued, answered bool) {
	listed, err := unfiltered(ctx, "squeue", "--noheader", "--all", "--format=%o", "--jobs="+job).Output()
	return bytes.Contains(listed, []byte(a.Folder)), err == nil
}

// unfiltered runs a program without the variables, such as SQUEUE_STATES, that would change which jobs it sees.
func unfiltered(ctx context.Context, program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, program, args...)
	command.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, strings.ToUpper(program)+"_") })
	return command
}

// Remove deletes the script, the logs and these files, and then the folder unless someone put more in it.
func (a *Array) Remove(files []string) {
	entries, _ := os.ReadDir(a.Folder) // what cannot be tidied away does no harm
	for _, entry := range entries {
		if isLog, _ := filepath.Match("task-*.log", entry.Name()); isLog || entry.Name() == "task.sh" {
			files = append(files, filepath.Join(a.Folder, entry.Name()))
		}
	}
	for _, file := range append(files, a.Folder) {
		_ = os.Remove(file)
	}
}
