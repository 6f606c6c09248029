package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/lab/testenv"
)

// clusterFolder is set in the environment of the test's second run, inside its namespaces.
const clusterFolder = "BIPOLE_TEST_CLUSTER"

// TestSlurmArray runs a job array on a real Slurm of one node. The cluster has a network of
// its own, so that it meets no other, and process numbers of its own, so that all of it ends with the test.
func TestSlurmArray(t *testing.T) {
	folder := os.Getenv(clusterFolder)
	if folder == "" {
		rerunInNamespaces(t)
		return
	}
	startCluster(t, folder)
	work := filepath.Join(folder, "it's a $folder")
	names := []string{"$(touch made).tif", "a b.tif", "it's.tif"}
	for i, name := range names {
		scenetest.Write(t, filepath.Join(work, "in", name), scenetest.Speckled(40, 30, uint64(i)))
	}
	t.Chdir(work)
	t.Setenv(asCommand, "1")
	enhance := []string{"enhance", "in/" + names[0], "in/*.tif", "--scales", "0", "--backend", "cpu", "-o"}
	submit := append([]string{"slurm", "--tasks", "2", "--partition", "radar", "--time", "5", "--json", "--sbatch", `output=log "%a".txt`}, enhance...)
	var job struct{ Job, Tasks int }
	mustRun(t, append(submit, "out; true/")...).decode(t, &job)
	if job.Job == 0 || job.Tasks != 2 {
		t.Fatalf("submitted %+v", job)
	}
	var ended []byte
	await(t, "the tasks", func() bool {
		ended, _ = os.ReadFile(filepath.Join(folder, "ended"))
		return strings.Count(string(ended), "\n") == 2
	})
	if log, _ := os.ReadFile(`log "0".txt`); strings.Count(string(ended), "JobState=COMPLETED Partition=radar TimeLimit=5") != 2 {
		t.Fatalf("the tasks ended as\n%s\nand the first said\n%s", ended, log)
	}

	mustRun(t, append(enhance, "local/")...)
	expectFiles(t, ".", "in", "local", `log "0".txt`, `log "1".txt`, "out; true")
	for _, name := range names {
		got, _ := scenetest.Read(t, filepath.Join("out; true", name))
		want, _ := scenetest.Read(t, filepath.Join("local", name))
		scenetest.Near(t, got, want, 0)
	}
	if again := mustRun(t, append(submit, "out; true/")...).stdout; strings.Contains(again, `"job"`) {
		t.Errorf("a finished batch is submitted again: %s", again)
	}
	mustExit(t, exitFailed, "partition", "slurm", "--partition", "absent", "convert", "in", "-o", "other/")
}

func rerunInNamespaces(t *testing.T) {
	testenv.Heavy(t)
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin:/sbin")
	for tool, debianPackage := range map[string]string{
		"slurmctld": "slurmctld", "slurmd": "slurmd", "sbatch": "slurm-client", "munged": "munge", "ip": "iproute2", "unshare": "util-linux",
	} {
		testenv.Tool(t, tool, debianPackage)
	}
	namespaces := []string{"--net", "--pid", "--fork", "--kill-child", "--mount-proc"}
	if os.Getuid() != 0 {
		namespaces = append(namespaces, "--map-current-user", "--keep-caps")
	}
	if said, err := exec.Command("unshare", append(namespaces, "true")...).CombinedOutput(); err != nil {
		testenv.Unable(t, "this machine allows no namespaces to run Slurm in: %s", said)
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	inner := exec.CommandContext(t.Context(), "unshare", append(namespaces, self, "-test.run=^"+t.Name()+"$", "-test.v")...)
	inner.Env = append(os.Environ(), clusterFolder+"="+folder)
	if said, err := inner.CombinedOutput(); err != nil || !strings.Contains(string(said), "--- PASS") {
		logs, _ := os.ReadFile(filepath.Join(folder, "daemons.log"))
		t.Fatalf("%v\n%s\n%s", err, said, logs)
	}
}

const slurmConf = `ClusterName=test
SlurmctldHost=%[2]s(127.0.0.1)
SlurmUser=%[3]s
SlurmdUser=%[3]s
AuthInfo=socket=%[1]s/munge
StateSaveLocation=%[1]s/state
SlurmdSpoolDir=%[1]s/spool
SlurmctldPidFile=%[1]s/slurmctld.pid
SlurmdPidFile=%[1]s/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc=%[1]s/ended
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=node NodeAddr=127.0.0.1 CPUs=2
PartitionName=radar Nodes=node
`

func startCluster(t *testing.T, folder string) {
	// Slurm resolves no address while lo has only its first.
	if said, err := exec.Command("sh", "-ec", "ip link set lo up; ip address add 127.0.0.2/8 dev lo").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	in := func(name string) string { return filepath.Join(folder, name) }
	hostname, hostErr := os.Hostname()
	me, userErr := user.Current()
	log, err := os.Create(in("daemons.log"))
	if err = errors.Join(err, hostErr, userErr); err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	hostname, _, _ = strings.Cut(hostname, ".")
	err = errors.Join(os.Mkdir(in("state"), 0o700), os.Mkdir(in("spool"), 0o700),
		os.WriteFile(in("key"), []byte(rand.Text()+rand.Text()), 0o600),
		os.WriteFile(in("slurm.conf"), fmt.Appendf(nil, slurmConf, folder, hostname, me.Username), 0o600))
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("SLURM_CONF", in("slurm.conf"))
	start := func(name string, args ...string) {
		daemon := exec.CommandContext(t.Context(), name, args...)
		daemon.Stdout, daemon.Stderr = log, log
		if err := daemon.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = daemon.Wait() }) // it has been killed by then
	}
	start("munged", "--foreground", "--force", "--socket", in("munge"), "--key-file", in("key"), "--pid-file", in("munged.pid"), "--seed-file", in("seed"))
	await(t, "munged", func() bool {
		_, err := os.Stat(in("munge"))
		return err == nil
	})
	start("slurmctld", "-D")
	start("slurmd", "-D", "-N", "node")
	await(t, "the node", func() bool {
		state, _ := exec.Command("sinfo", "--noheader", "--format=%t").Output()
		return strings.TrimSpace(string(state)) == "idle"
	})
}
