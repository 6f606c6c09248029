package infile

import (
	"strings"
	"testing"

	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/raster"
)

func TestStatedUnits(t *testing.T) {
	for want, bands := range map[band.Units][]raster.Band{
		band.DB:          {{Unit: "dB"}, {Unit: "intensity_db"}, {Name: "Sigma0_VV_db"}},
		band.Amplitude:   {{Name: "Amplitude_VH"}, {Unit: "amplitude", Name: "from dB"}},
		band.Intensity:   {{Unit: "Power"}},
		band.AmplitudeDB: {{Unit: "amplitude_db"}, {Name: "Amplitude_VV_db"}},
		band.Auto:        {{Name: "feedback"}, {Unit: "m"}, {}},
	} {
		for _, b := range bands {
			if got := statedUnits(b); got != want {
				t.Errorf("%+v is %s, want %s", b, got, want)
			}
		}
	}
}

func TestPolarisations(t *testing.T) {
	one, two := []raster.Band{{}}, []raster.Band{{}, {}}
	for _, c := range []struct {
		path  string
		bands []raster.Band
		want  string // of the last band
	}{
		{"OPERA_L2_RTC-S1_T009_v1.0_VH.tif", one, "VH"},
		{"s1a-iw-grd-vv-2021.tiff", one, "VV"},
		{"a_VV.tif", []raster.Band{{Name: "Sigma0_VH_mst_01Jan2024"}}, "VH"},
		{"VV_2024_CH.tif", one, "VV"},
		{"rcm_CH.tif", one, "CH"},
		{"VV_VH_2024_VV.tif", one, "VV"},
		{"a_VV_VH.tif", two, "VH"},
		{"dates/HV/2024.tif", one, "HV"},
		{"ICEYE_U09HH2_GRD.tif", one, ""},
		{"CAPELLA_C11_SP_GEO_HH_2024.tif", one, "HH"},
		{"2024/C22.bin", one, "C22"},
		{`NETCDF:"gcov.h5":/frequencyA/HVHV`, one, "HV"},
		{"bio_i_abs.tiff", make([]raster.Band, 4), "VV"},
	} {
		f := File{Path: c.path, Info: raster.Info{Bands: c.bands}}
		if len(c.bands) == 4 {
			f.Info.Metadata = map[string]string{"PolarisationsSequence": "HH HV VH VV"}
		}
		if got := f.Polarisation(len(c.bands) - 1); got != c.want {
			t.Errorf("%s is %q, want %q", c.path, got, c.want)
		}
	}
}

func TestNamesTellWhatABandIs(t *testing.T) {
	for want, bands := range map[string][]raster.Band{
		"backscatter": {{Name: "VV"}, {}, {Name: "C11"}, {Name: "Sigma0_VV_use_local_inci_angle_from_dem"}, {Name: "HHHH", Type: "cfloat32"}, {Name: "i_VV", Unit: "intensity"}},
		"companion":   {{Name: "angle"}, {Name: "localIncidenceAngle"}, {Name: "layover_shadow_mask"}, {Unit: "meters"}, {Name: "coh_IW2_VV"}, {Name: "elevation"}},
		"--iq":        {{Name: "i_IW1_VV"}, {Name: "x", Unit: "imaginary"}},
		"diagonal":    {{Name: "C12_real", Unit: "real"}, {Name: "T23_imag"}, {Name: "HHHV", Type: "cfloat32"}},
	} {
		for _, b := range bands {
			got := string(new(File).signedByName(b))
			if got == "" {
				got = map[bool]string{true: "companion", false: "backscatter"}[isCompanion(b)]
			}
			if got != want && (len(got) < 20 || !strings.Contains(got[strings.Index(got, ":"):], want)) {
				t.Errorf("%+v is %q, want %s", b, got, want)
			}
		}
	}
}
