package main

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/lab/scenetest"
	"github.com/bipole/bipole/internal/lab/testenv"
)

// serveScenes gives a URL with a password and a token, to which the number of a scene is to be added.
func serveScenes(t *testing.T) string {
	t.Helper()
	testenv.NotInShort(t)
	testenv.Tool(t, "gdal_translate", "gdal-bin")
	folder := t.TempDir()
	scenetest.Write(t, filepath.Join(folder, "1.tif"), scenetest.Speckled(64, 64, 1))
	scenetest.Write(t, filepath.Join(folder, "2.tif"), scenetest.Speckled(64, 64, 2))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.ServeFile(w, r, filepath.Join(folder, r.URL.Query().Get("id")+".tif"))
	}))
	t.Cleanup(server.Close)
	t.Setenv("no_proxy", "127.0.0.1")
	t.Chdir(t.TempDir())
	return strings.Replace(server.URL, "://", "://me:secret@", 1) + "/get?token=secret/&id="
}

func TestURLsThatDifferInTheirQueryAreDifferentInputs(t *testing.T) {
	url := serveScenes(t)
	var summary batchSummary
	mustRun(t, "convert", url+"1", url+"2", url+"1", "-o", "out/", "--json").decode(t, &summary)
	if files := summary.Files; len(files) != 2 || files[0].Input == files[1].Input || files[0].Output == files[1].Output {
		t.Fatalf("got %+v", files)
	}
	mustRun(t, "convert", url+"1", "-o", "a.tif")
	mustExit(t, exitDone, "already done", "convert", url+"1", "-o", "a.tif")
	mustExit(t, exitDone, "another input", "convert", url+"2", "-o", "a.tif")
}

func TestNothingKeepsTheSecretsOfAURL(t *testing.T) {
	url := serveScenes(t)
	for command, status := range map[string]int{
		"compare @1 --truth @2 --methods lee -o page/ --json": exitDone,
		"info @1 @3 --json": exitFailed,
		"despeckle @1 @2 --stack --filter quegan -o stack/ --mean mean.tif --json":       exitDone,
		"convert @1 " + strings.Replace(url, "127.0.0.1", "127.0.0.1:", 1) + "1 -o bad/": exitFailed,
		"convert @1 --bands 7 -o band.tif --json":                                        exitFailed,
		"smooth @1 --bands 7 -o smooth.tif":                                              exitFailed,
	} {
		got := mustExit(t, status, "", strings.Fields(strings.ReplaceAll(command, " @", " "+url))...)
		if text := got.stdout + got.stderr; strings.Contains(text, "secret") || !strings.Contains(text, "/get#") {
			t.Errorf("%s says:\n%s", command, text)
		}
	}
	mustDo(t, filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		data, _ := os.ReadFile(path) // A folder has only its name.
		if strings.Contains(path+string(data), "secret") {
			t.Errorf("%s holds a secret", path)
		}
		return err
	}))
}
