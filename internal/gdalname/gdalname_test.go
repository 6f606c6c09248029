package gdalname

import (
	"fmt"
	"strings"
	"testing"
)

func TestNames(t *testing.T) {
	for name, want := range map[string]struct {
		stem   string
		remote bool
	}{
		`NETCDF:"in/f.h5":/science/frequencyA/HHHH`:  {"f_HHHH", false},
		`HDF5:"f.h5"://science/HHHH`:                 {"f_HHHH", false},
		`NETCDF:f.nc:vv`:                             {"f_vv", false},
		`/vsitar/p.tar/a.tif`:                        {"a", false},
		`https://me:secret@127.0.0.1/a.tif?k=secret`: {"a", true},
		`NETCDF:"/vsis3/bucket/f.h5":vv`:             {"f_vv", true},
		`/vsizip/vsicurl/127.0.0.1/p.zip/a.tif`:      {"a", true},
	} {
		if !Is(name) || Stem(name) != want.stem || Remote(name) != want.remote {
			t.Errorf("%s: %v, stem %s, remote %v", name, Is(name), Stem(name), Remote(name))
		}
	}
	if Is(`C:\scenes\a.tif`) || Is("scenes/a:b.tif") {
		t.Error("a path is taken for one of GDAL's names")
	}
}

func TestPublicNamesKeepNoSecret(t *testing.T) {
	const sum = "#1a2b3c4d"
	for name, want := range map[string]string{
		"https://me:secret@host/a@2x.tif":                    "https://host/a@2x.tif",
		"https://me:se/cr?et@host/a.tif":                     "https://host/a.tif",
		"https://host:80/a.tif?k=secret@x/y":                 "https://host:80/a.tif" + sum,
		`https://host/a?q={"k":"secret"}&t=secret`:           "https://host/a" + sum,
		`NETCDF:"/vsicurl/https://host/f.h5?k=secret":vv`:    `NETCDF:"/vsicurl/https://host/f.h5` + sum + `":vv`,
		"/vsizip/{/vsicurl/https://host/p.zip?secret}/a.tif": "/vsizip/{/vsicurl/https://host/p.zip" + sum + "}/a.tif",
		"/vsicurl?url=https%3A%2F%2Fme%3Asecret%40host":      "/vsicurl" + sum,
		"https://host/a.tif?sv=1&se=2&sig=secret":            "https://host/a.tif",
		"PG:password=secret":                                 "PG:password=",
		"what?.tif":                                          "what?.tif",
	} {
		public := Public(name)
		if digest.ReplaceAllString(public, sum) != want || Public(public) != public {
			t.Errorf("%s is shown as %s", name, public)
		}
		for _, frame := range []string{"bipole: %s: no", "`%s' is not read", "[dem=%s; looks=4]"} {
			if got := Redact(fmt.Sprintf(frame, name)); strings.Contains(got, "secret") || !strings.Contains(got, strings.TrimSuffix(public, "=")) {
				t.Errorf("%s is told as %s", name, got)
			}
		}
	}
}

func TestQueriesTellURLsApartButSignaturesDoNot(t *testing.T) {
	for queries, same := range map[[2]string]bool{
		{"id=1", "id=2"}: false, {"id=1", ""}: false, {"sig=1&v=1", "sig=2&v=1"}: false,
		{"v=1&X-Amz-Date=1&X-Amz-Signature=1", "v=2&X-Amz-Date=1&X-Amz-Signature=1"}: false,
		{"v=1&X-Amz-Date=1&X-Amz-Signature=1", "v=1&X-Amz-Date=2&X-Amz-Signature=2"}: true,
	} {
		if a, b := Public("https://host/a?"+queries[0]), Public("https://host/a?"+queries[1]); (a == b) != same {
			t.Errorf("%q give %s and %s", queries, a, b)
		}
	}
}
