package main

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/epi-lang/epi/cmd/internal/tooltest"
)

// sweepProcess runs epi, which testscript has put on the PATH, as a process that signals can reach.
type sweepProcess struct {
	*exec.Cmd
	said bytes.Buffer
}

func startIn(t *testing.T, folder string, words ...string) *sweepProcess {
	t.Helper()
	p := &sweepProcess{Cmd: exec.CommandContext(t.Context(), words[0], words[1:]...)}
	p.Dir, p.Stdout, p.Stderr, p.WaitDelay = folder, &p.said, &p.said, time.Second
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *sweepProcess) expect(t *testing.T, status int, words string) {
	t.Helper()
	_ = p.Wait() // the status says it all
	if p.ProcessState.ExitCode() != status || !strings.Contains(p.said.String(), words) {
		t.Fatalf("%v: %v, want status %d and %q in:\n%s", p.Args, p.ProcessState, status, words, &p.said)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func expectSameFile(t *testing.T, folder, a, b string) {
	t.Helper()
	first, errA := os.ReadFile(filepath.Join(folder, a))
	second, errB := os.ReadFile(filepath.Join(folder, b))
	if errA != nil || errB != nil || !bytes.Equal(first, second) {
		t.Errorf("%s and %s differ (%v, %v)", a, b, errA, errB)
	}
}

func TestSweepSurvivesAFullDiskAnInterruptAndAKill(t *testing.T) {
	tooltest.Need(t, "sh")
	folder := t.TempDir()
	sweep := func(more ...string) []string {
		return append(strings.Fields("epi sweep sveit --vary beta=0.01:0.5:400 --vary p=0.01:0.2:250 --until 600 --columns final.I --threads 1"), more...)
	}
	startIn(t, folder, sweep("-o", "whole.csv")...).expect(t, 0, "")

	limited := append([]string{"sh", "-c", `ulimit -f 200; exec "$@"`, "sh"}, sweep("-o", "out.csv")...)
	startIn(t, folder, limited...).expect(t, 2, "--resume")
	startIn(t, folder, sweep("-o", "out.csv", "--resume", "--set", "mu=0.02")...).expect(t, 2, "a change in the model's numbers")

	written := func() int64 {
		info, err := os.Stat(filepath.Join(folder, "out.csv.part"))
		if err != nil {
			t.Fatal(err)
		}
		return info.Size()
	}
	for i, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		before := written()
		p := startIn(t, folder, sweep("-o", "out.csv", "--resume")...)
		eventually(t, "more rows", func() bool { return written() > before })
		_ = p.Process.Signal(signal)
		p.expect(t, []int{130, -1}[i], "resuming after")
	}
	startIn(t, folder, sweep("-o", "out.csv", "--resume")...).expect(t, 0, "resuming after")
	expectSameFile(t, folder, "out.csv", "whole.csv")
}

func TestARedirectedInputIsNotOverwritten(t *testing.T) {
	tooltest.Need(t, "sh")
	folder := t.TempDir()
	startIn(t, folder, "sh", "-c", "printf 'beta\n0.5\n' > t.csv; cp t.csv kept.csv; epi sweep sir --table - -o t.csv < t.csv").expect(t, 2, "would overwrite the table")
	expectSameFile(t, folder, "t.csv", "kept.csv")
	startIn(t, folder, "sh", "-c", "epi models sir > m.epi; epi r0 - -o m.epi --format text < m.epi").expect(t, 2, "would overwrite the input")
}

func TestSweepOnSlurmRepeatsOnlyAKilledTask(t *testing.T) {
	startSlurm(t)
	folder := filepath.Join(t.TempDir(), `it's 100% a\b`)
	if err := os.Mkdir(folder, 0o777); err != nil {
		t.Fatal(err)
	}
	sweep := func(more ...string) []string {
		return append([]string{"epi", "sweep", "sveit", "--vary", "beta=0.01:0.5:100", "--vary", "p=0.01:0.2:100", "--until", "600",
			"--columns", "R0,final.I", "--where", "R0 > 2"}, more...)
	}
	startIn(t, folder, sweep("-o", "local.csv")...).expect(t, 0, "")
	startIn(t, folder, sweep("-o", "out.csv", "--slurm", "3", "--", "--partition=none")...).expect(t, 2, "sbatch refused")

	startIn(t, folder, sweep("-o", "big.csv", "--slurm", "1001")...).expect(t, 2, "at most 1000 tasks")

	t.Setenv("SQUEUE_STATES", "RUNNING") // would hide a held job
	t.Setenv("SCANCEL_STATE", "RUNNING")
	startIn(t, t.TempDir(), sweep("-o", "100%.csv", "--slurm", "1")...).expect(t, 0, "with tasks 1;")
	submitHeld := func() (p *sweepProcess, job string) {
		p = startIn(t, folder, sweep("-o", "out.csv", "--slurm", "3%2", "--", "--hold", "--time=5")...)
		eventually(t, "the job", func() bool {
			text, _ := os.ReadFile(filepath.Join(folder, "out.csv.shards", "job"))
			job = strings.TrimSpace(string(text))
			return job != ""
		})
		return p, job
	}
	first, job := submitHeld()
	startIn(t, folder, "scontrol", "show", "job", job).expect(t, 0, "ArrayTaskThrottle=2")
	_ = first.Process.Signal(syscall.SIGINT)
	first.expect(t, 130, "cancelled Slurm job "+job)

	// A pipe in place of its checkpoint keeps task 2 running until it is killed.
	first, job = submitHeld()
	snare := filepath.Join(folder, "out.csv.shards", "shard-2.csv")
	if err := syscall.Mkfifo(snare+".resume", 0o666); err != nil {
		t.Fatal(err)
	}
	startIn(t, folder, "scontrol", "release", job).expect(t, 0, "")
	eventually(t, "task 2", func() bool {
		_, err := os.Stat(snare + ".part")
		return err == nil
	})
	startIn(t, folder, "scancel", "--signal=KILL", "--full", job+"_2").expect(t, 0, "")
	first.expect(t, 1, "these did not finish: 2\n")
	if _, err := os.Stat(filepath.Join(folder, "out.csv.shards", "task-1.log")); err != nil {
		t.Error(err)
	}
	t.Setenv("SQUEUE_STATES", "all") // would show a finished one
	if err := os.Remove(snare + ".resume"); err != nil {
		t.Fatal(err)
	}

	startIn(t, folder, sweep("-o", "out.csv", "--slurm", "3", "--set", "mu=0.02")...).expect(t, 2, "another sweep")
	startIn(t, folder, sweep("-o", "out.csv", "--slurm", "3")...).expect(t, 0, "with tasks 2;")
	expectSameFile(t, folder, "out.csv", "local.csv")
	if left, _ := os.ReadDir(folder); len(left) != 2 {
		t.Errorf("left %v", left)
	}
}

// requireSlurm returns the host's name, on whose address the daemons listen.
func requireSlurm(t *testing.T) string {
	if testing.Short() {
		t.Skip("Slurm is slow to start")
	}
	for _, tool := range []string{"mungekey", "munged", "slurmctld", "slurmd", "sbatch"} {
		tooltest.Need(t, tool)
	}
	if os.Geteuid() != 0 {
		tooltest.Lacking(t, "root, to run slurmd")
	}
	host, _ := os.Hostname()
	addresses, _ := net.DefaultResolver.LookupIP(t.Context(), "ip4", host)
	if len(addresses) == 0 || slices.ContainsFunc(addresses, func(ip net.IP) bool { return !ip.Equal(net.IPv4(127, 0, 0, 1)) }) {
		tooltest.Lacking(t, "the host's name to stand for 127.0.0.1, so that Slurm listens on loopback only")
	}
	host, _, _ = strings.Cut(host, ".")
	return host
}

func freePort(t *testing.T) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	return listener.Addr().(*net.TCPAddr).Port
}

// startSlurm runs a cluster of one node from a scratch folder, until the test ends.
func startSlurm(t *testing.T) {
	host := requireSlurm(t)
	folder, err := os.MkdirTemp("", "slurm") // short, for the socket, and open to all, as munged demands
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	configuration := fmt.Sprintf(`ClusterName=test
SlurmctldHost=%[1]s(127.0.0.1)
SlurmctldPort=%[3]d
SlurmdPort=%[4]d
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=%[2]s/munge.sock
SlurmUser=root
StateSaveLocation=%[2]s/state
SlurmdSpoolDir=%[2]s/spool
SlurmctldPidFile=%[2]s/ctld.pid
SlurmdPidFile=%[2]s/d.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=%[1]s NodeAddr=127.0.0.1 CPUs=2
PartitionName=p Nodes=ALL Default=YES State=UP
`, host, folder, freePort(t), freePort(t))
	t.Setenv("SLURM_CONF", folder+"/slurm.conf")
	for _, err := range []error{os.Chmod(folder, 0o755), os.Mkdir(folder+"/state", 0o755), os.Mkdir(folder+"/spool", 0o755),
		os.WriteFile(folder+"/slurm.conf", []byte(configuration), 0o644)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	daemon := func(words ...string) {
		p := startIn(t, folder, words...)
		t.Cleanup(func() {
			if _ = p.Wait(); t.Failed() { // the test's context has ended, which kills it
				t.Logf("%s said:\n%s", words[0], &p.said)
			}
		})
	}
	startIn(t, folder, "mungekey", "-c", "-k", folder+"/key").expect(t, 0, "")
	daemon("munged", "-F", "-f", "--key-file", folder+"/key", "--socket", folder+"/munge.sock",
		"--pid-file", folder+"/munge.pid", "--seed-file", folder+"/seed")
	eventually(t, "munged", func() bool {
		_, err := os.Stat(folder + "/munge.sock")
		return err == nil
	})
	daemon("slurmctld", "-D")
	daemon("slurmd", "-D")
	eventually(t, "the node", func() bool {
		state, _ := exec.Command("sinfo", "--noheader", "--format=%t").Output()
		return strings.TrimSpace(string(state)) == "idle"
	})
}
