package main

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/lab/scenetest"
)

func TestASavedSurveyServesEachInputAndItsChunks(t *testing.T) {
	t.Chdir(t.TempDir())
	for seed, name := range []string{"in/a.tif", "in/b.tif"} {
		m := scenetest.Speckled(900, 40, uint64(seed))
		for i := range m.Pix {
			m.Pix[i] *= float32(1 + i%m.Width*(seed+1)) // so that a part has another mean
		}
		scenetest.Write(t, name, m)
	}
	enhance := func(args ...string) outcome {
		return mustRun(t, append([]string{"enhance", "--backend", "cpu", "--preset", "clear"}, args...)...)
	}
	if said := enhance("in", "--save-survey", "kept/both.json").stderr; strings.Count(said, "looks=") != 2 {
		t.Errorf("it says %q", said)
	}
	enhance("in", "-o", "whole/")
	enhance("in", "-o", "parts/", "--region", "0,0,64,40", "--survey", "kept/both.json")
	enhance("in/b.tif", "--save-survey", "b.json")
	mustRun(t, "convert", "in/b.tif", "-o", "chunk.npy", "--region", "500,0,200,40")
	enhance("chunk.npy", "-o", "chunk.tif", "--survey", "b.json", "--origin", "500,0", "--region", "90,0,20,40")
	for _, c := range []struct {
		part, whole string
		left        int
	}{{"parts/a.tif", "whole/a.tif", 0}, {"parts/b.tif", "whole/b.tif", 0}, {"chunk.tif", "whole/b.tif", 590}} {
		part, _ := scenetest.Read(t, c.part)
		whole, _ := scenetest.Read(t, c.whole)
		for i, v := range part.Pix {
			if want := whole.At(c.left+i%part.Width, i/part.Width, 0); !(math.Abs(float64(v-want)) < 0.01) {
				t.Fatalf("pixel %d of %s is %g, want %g", i, c.part, v, want)
			}
		}
	}
	if said := enhance("in", "-o", "parts/", "--region", "0,0,64,40").stderr; !strings.Contains(said, "other parameters: [survey=") {
		t.Errorf("a rerun without the survey says %q", said)
	}
}

func TestSurveyFlagsRefuse(t *testing.T) {
	t.Chdir(t.TempDir())
	scenetest.Write(t, "in.tif", scenetest.Speckled(40, 40, 1))
	mustRun(t, "despeckle", "in.tif", "--save-survey", "s.json")
	for line, c := range map[string]struct {
		status  int
		message string
	}{
		"despeckle in.tif --save-survey t.json -o o.tif":        {exitUsage, "leave out --output"},
		"despeckle in.tif --save-survey t.tif":                  {exitUsage, ".json"},
		"despeckle in.tif -o o.tif --origin 0,0":                {exitUsage, "give --survey"},
		"despeckle in.tif -o o.tif --survey s.json --origin 5":  {exitUsage, "column,row"},
		"despeckle in.tif in.tif -o o/ --stack --survey s.json": {exitUsage, "a stack"},
		"calibrate p.zip -o o.tif --survey s.json":              {exitUsage, "--filter"},
		"slurm despeckle in.tif --save-survey t.json":           {exitUsage, "by itself"},
		"despeckle in.tif --save-survey s.json":                 {exitFailed, "--overwrite"},
		"despeckle in.tif gone.tif --save-survey t.json":        {exitFailed, "gone.tif"},
		"despeckle in.tif -o o.tif --survey in.tif":             {exitFailed, "in.tif: it is no survey"},
		"despeckle in.tif -o o.tif --survey gone.json":          {exitFailed, "gone.json: no such file"},
		"enhance in.tif -o o.tif --survey s.json --backend cpu": {exitFailed, "save one with this command"},
	} {
		mustExit(t, c.status, c.message, strings.Fields(line)...)
	}
	if left, _ := filepath.Glob("*"); len(left) != 2 {
		t.Errorf("the folder holds %v", left)
	}
}
