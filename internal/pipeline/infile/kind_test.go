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
