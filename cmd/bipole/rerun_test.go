package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/lab/scenetest"
)

func TestARerunWarnsOfOneMissingStage(t *testing.T) {
	t.Chdir(t.TempDir())
	scenetest.Write(t, "a.tif", scenetest.Speckled(20, 20, 1))
	enhance := strings.Fields("enhance a.tif -o out.tif --stages stages --scales 0 --backend cpu")
	mustRun(t, enhance...)
	stages, err := filepath.Glob("stages/*.tif")
	if err != nil || len(stages) < 2 {
		t.Fatalf("the stages are %q: %v", stages, err)
	}
	mustDo(t, os.Remove(stages[0]))
	mustExit(t, exitDone, "stages are not all", enhance...)
}

func TestARerunWarnsOfAnInputThatCanNoLongerBeRead(t *testing.T) {
	inProducts(t)
	calibrate := strings.Fields("calibrate products/a.SAFE -o out/")
	mustRun(t, calibrate...)
	mustDo(t, os.RemoveAll("products/a.SAFE/annotation/calibration"))
	mustExit(t, exitDone, "can no longer be read", calibrate...)
}

func TestARerunWarnsOfAnotherCalibration(t *testing.T) {
	inProducts(t)
	calibrate := "calibrate products/a.SAFE -o out/ "
	mustRun(t, strings.Fields(calibrate)...)
	for flags, message := range map[string]string{
		"--keep-noise": "keep-noise=true", "--keep-border": "keep-border=true", "--quantity beta0": "quantity=beta0",
	} {
		mustExit(t, exitDone, message, strings.Fields(calibrate+flags)...)
	}
}
