package batch

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/lab/testenv"
	"github.com/bipole/bipole/internal/outfile"
)

func touch(t *testing.T, paths ...string) {
	t.Helper()
	for _, path := range paths {
		if err := errors.Join(outfile.MakeFolder(path), os.WriteFile(path, nil, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

// expectPlan compares each job with "input>output", or "input!" for one that cannot be done.
func expectPlan(t *testing.T, arguments, output, want string) {
	t.Helper()
	jobs, err := Request{Inputs: strings.Fields(arguments), Output: output, Stages: "stages", IQ: true}.Plan()
	var got []string
	for _, job := range jobs {
		if job.Err != nil {
			got = append(got, job.Input+"!")
		} else {
			got = append(got, job.Input+">"+job.Output)
		}
	}
	if text := filepath.ToSlash(strings.Join(got, " ")); err != nil || text != want {
		t.Errorf("%s -o %s gives\n%s; %v\nwant\n%s", arguments, output, text, err, want)
	}
}

func TestPlan(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "in/a.tif", "in/a.tif.aux.xml", "in/.hidden.tif", "in/notes.txt", "in/out/a.tif", "in/x/vv.tif", "in/y/z/vv.TIF",
		"twins/b.tif", "twins/b.png", "odd/[1].tif", "none/notes.txt", "slc/i_VV.img", "slc/q_VV.img", "stages/a/contrast0.tif")
	if err := os.Symlink("..", "in/x/loop"); err != nil {
		t.Log("no loop of links:", err)
	}
	expectPlan(t, "in", "in/out", "in/a.tif>in/out/a.tif in/x/vv.tif>in/out/x/vv.tif in/y/z/vv.TIF>in/out/y/z/vv.tif")
	expectPlan(t, "in/*/*.tif", "in/out", "in/x/vv.tif>in/out/vv.tif")
	expectPlan(t, "in/a* ./in/a.tif odd/[1].tif", "o/", "in/a.tif>o/a.tif odd/[1].tif>o/[1].tif")
	expectPlan(t, "twins in/a.tif", "o/", "in/a.tif>o/a.tif twins/b.png! twins/b.tif!")
	expectPlan(t, "none absent.tif *.nitf", "o/", "*.nitf! absent.tif! none!")
	expectPlan(t, "slc/*.img", "vv.tif", "slc/i_VV.img>vv.tif")
	expectPlan(t, "in/a.tif stages/a", "o/", "in/a.tif! stages/a/contrast0.tif>o/contrast0.tif")
	expectPlan(t, "in/a.tif", "in", "in/a.tif!")
	expectPlan(t, "in/a.tif", "b.npy", "in/a.tif>b.npy")
	for arguments, output := range map[string]string{"twins": "one.tif", "in/a.tif": "a.jpg"} {
		if _, err := (Request{Inputs: []string{arguments}, Output: output}).Plan(); err == nil {
			t.Errorf("%s -o %s is accepted", arguments, output)
		}
	}
}

func TestProductsGiveTheirMeasurements(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "in/A.SAFE/manifest.safe", "in/A.SAFE/measurement/a-vv.tiff", "in/A.SAFE/measurement/a-vh.tiff", "in/A.SAFE/preview/quick-look.png")
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	_, err := writer.Create("B.SAFE/measurement/b-vv.tiff")
	if err = errors.Join(err, writer.Close(), os.WriteFile("in/B.zip", archive.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}
	expectPlan(t, "in", "o/", "in/A.SAFE/measurement/a-vh.tiff>o/a-vh.tif in/A.SAFE/measurement/a-vv.tiff>o/a-vv.tif "+
		"in/B.zip/B.SAFE/measurement/b-vv.tiff>o/b-vv.tif")
}

func TestSNAPProductsGiveTheirBandsOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "in/p.dim", "in/p.data/VV.img", "in/p.data/VV.hdr", "in/p.data/._VV.img", "in/p.data/tie_point_grids/latitude.img", "bare.dim")
	for _, argument := range []string{"in", "in/p.dim", "in/p.data", "in/*"} {
		expectPlan(t, argument, "o/", "in/p.data/VV.img>o/VV.tif")
	}
	expectPlan(t, "bare.dim", "o/", "bare.dim!")
}

func TestShardsCoverEachJobOnce(t *testing.T) {
	jobs := []Job{{Input: "a"}, {Input: "b"}, {Input: "c"}, {Input: "d"}, {Input: "e"}}
	for count := 1; count < 8; count++ {
		var all []string
		for index := range count {
			for _, job := range (Shard{index, count}).Of(jobs) {
				all = append(all, job.Input)
			}
		}
		slices.Sort(all)
		if strings.Join(all, "") != "abcde" {
			t.Errorf("%d shards give %v", count, all)
		}
	}
	for _, text := range []string{"2/2", "-1/2", "0/0", "1", "a/b", "0/2/3"} {
		if new(Shard).Set(text) == nil {
			t.Errorf("the shard %s is accepted", text)
		}
	}
}

func TestCompanionsOfProducts(t *testing.T) {
	for kept, left := range map[string]string{
		"S1A_G_gpuned_0A_VV.tif S1A_G_gpuned_0A_VH.tif":           "S1A_G_gpuned_0A_dem.tif S1A_G_gpuned_0A_inc_map.tif S1A_G_gpuned_0A_rgb.tif S1A_G_gpuned_0A.png",
		"OPERA_L2_RTC-S1_v1.0_VV.tif":                             "OPERA_L2_RTC-S1_v1.0_mask.tif OPERA_L2_RTC-S1_v1.0_BROWSE.png",
		"N23W161_20_sl_HH_F02DAR.tif":                             "N23W161_20_date_F02DAR.tif N23W161_20_linci_F02DAR.tif N23W161_20_mask_F02DAR.tif",
		"rl.tif rr.tif":                                           "rrrl.tif local_inc_angle.tif data_mask.tif gamma_to_sigma_ratio.tif",
		"AP_07_RT1_HH.tif":                                        "AP_07_RT1.dem.tif AP_07_RT1.ls_map.tif AP_07_RT1.geo.jpg",
		"a_VV.png a_VH.png":                                       "a_mask.png",
		"S_VV.img S_VV_lin.img S_VV_angle_from_dem.img":           "S_VV_mask.img",
		"fields_quicklook.png town_quicklook.png":                 "",
		"CAPELLA_C11_SP_SLC_HH_01_02.tif":                         "CAPELLA_C11_SP_GEO_HH_00_03_preview.tif CAPELLA_C11_SP_GEO_HH_00_03_thumb.png",
		"ICEYE_X6_GRD_SM_15_2021.tif":                             "ICEYE_X6_QUICKLOOK_SM_15_2021.png ICEYE_X6_THUMBNAIL_SM_15_2021.png",
		"ICEYE_U0_67_X56_SLF_GRD.tif ICEYE_U0_67_X56_SLF_SLC.tif": "ICEYE_U0_67_X56_SLF_QLK.tif ICEYE_U0_67_X56_SLF_THM.png ICEYE_U0_67_X56_SLF_CSI.tif",
		"bio_s1_scs__1s_f1_i_abs.tiff":                            "bio_s1_scs__1s_f1_i_phase.tiff bio_s1_scs__1s_f1_i.vrt",
		"area1_VV.tif area1_2020.tif area2.tif mask.tif":          "",
	} {
		found := companions(strings.Fields(kept + " " + left))
		for _, name := range strings.Fields(kept + " " + left) {
			if want := slices.Contains(strings.Fields(left), name); found[name] != want {
				t.Errorf("%s is a companion: %v", name, found[name])
			}
		}
	}
}

func TestOnlyAProductsFolderOfImagesIsTaken(t *testing.T) {
	t.Chdir(t.TempDir())
	want := []string{"in/BIO/measurement/bio_i_abs.tiff", "in/TSX1/IMAGEDATA/IMAGE_HH_SRA_spot_047.cos", "in/own/preview/a.tif"}
	others := []string{
		"in/BIO/preview/bio_ql.png", "in/TSX1/AUXRASTER/GIM_spot_047.tif", "in/TSX1/PREVIEW/MAP_PLOT.png", "in/TSX1/PREVIEW/QL_HH_SRA_spot_047.tif",
	}
	touch(t, slices.Concat(want, others)...)
	var zipped bytes.Buffer
	archive := zip.NewWriter(&zipped)
	_, imageErr := archive.Create("TSX2/IMAGEDATA/IMAGE_HH.tif")
	_, previewErr := archive.Create("TSX2/PREVIEW/IMAGE_HH.tif")
	if err := errors.Join(imageErr, previewErr, archive.Close(), os.WriteFile("in/tsx.zip", zipped.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}
	want = append(want, "in/tsx.zip/TSX2/IMAGEDATA/IMAGE_HH.tif")
	var got, left []string
	for _, job := range (Request{Inputs: []string{"in"}, LeftOut: func(paths []string) { left = paths }}).Find() {
		got = append(got, filepath.ToSlash(job.Input))
	}
	if !slices.Equal(got, want) || len(left) != len(others) {
		t.Errorf("it takes %q, and leaves out %q", got, left)
	}
}

func TestFoldersThatLinkToEachOtherAreSearchedOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	const folders = 7
	for i := range folders * folders {
		touch(t, fmt.Sprintf("in/%d/a.tif", i/folders))
		if err := os.Symlink(fmt.Sprint("../", i%folders), fmt.Sprintf("in/%d/to%d", i/folders, i%folders)); err != nil {
			testenv.Unable(t, "no links: %v", err)
		}
	}
	if jobs := Find([]string{"in", "in/3"}); len(jobs) != folders {
		t.Errorf("%d folders give %d inputs", folders, len(jobs))
	}
}

func TestNoJobReplacesAFileBehindAnother(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "in/a.tif", "in/b.vrt", "out/a.tif")
	behind := func(input string) []string {
		return map[string][]string{"b.vrt": {"out/a.tif"}}[filepath.Base(input)]
	}
	jobs, err := Request{Inputs: []string{"in"}, Output: "out", Behind: behind}.Plan()
	if err != nil || !strings.Contains(fmt.Sprint(jobs[0].Err), "never overwritten") || jobs[1].Err != nil {
		t.Errorf("got %+v, %v", jobs, err)
	}
}
