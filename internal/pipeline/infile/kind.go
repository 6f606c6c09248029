package infile

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/raster"
)

var hump = regexp.MustCompile(`([a-z]{2})([A-Z][a-z])`) // as in SNAP's localIncidenceAngle

// words is a name taken apart, in lower case.
type words []string

func wordsOf(name string) words {
	return strings.FieldsFunc(strings.ToLower(hump.ReplaceAllString(name, "$1 $2")), func(r rune) bool { return !unicode.IsLetter(r) })
}

func (w words) has(wanted ...string) bool {
	return slices.ContainsFunc(w, func(word string) bool { return slices.Contains(wanted, word) })
}

var (
	coPolarised    = []string{"vv", "hh", "rr", "rh", "ch"}
	crossPolarised = []string{"vh", "hv", "rl", "rv", "cv"}
	// companionWords name the layers that come with backscatter, in the products of SNAP, Earth Engine, HyP3, OPERA, RCM and PALSAR.
	companionWords = []string{
		"angle", "incidence", "inc", "linci", "lia", "theta", "mask", "msk", "bitmask", "datamask", "layover", "shadow",
		"height", "elevation", "dem", "latitude", "longitude", "area", "looks", "anf",
	}
	companionUnits = []string{"deg", "degree", "degrees", "°", "rad", "radian", "radians", "m", "metre", "metres", "meter", "meters", "phase", "coherence"}
)

// IsPolarisation reports whether a word, in any case, is a polarisation such as VV.
func IsPolarisation(word string) bool {
	word = strings.ToLower(word)
	return slices.Contains(coPolarised, word) || slices.Contains(crossPolarised, word)
}

// NamesCompanion reports whether a name is that of a layer that comes with backscatter, such as an angle or a mask.
func NamesCompanion(name string) bool { return wordsOf(name).has(companionWords...) }

// isCompanion reports whether a band's name or unit says that it is not backscatter.
func isCompanion(b raster.Band) bool {
	name := wordsOf(b.Name)
	switch {
	case slices.Contains(companionUnits, strings.ToLower(strings.TrimSpace(b.Unit))), len(name) > 0 && name[:1].has("coh", "coherence", "phase"):
		return true
	case b.Type.Complex(), statedUnits(b).Known(), slices.ContainsFunc(name, IsPolarisation), name.has("sigma", "gamma", "beta") && !name.has("ratio", "anf"):
		return false
	}
	return name.has(companionWords...) || name.has("ratio") || slices.Equal(name, words{"date"})
}

// Companion reports whether a band is an angle, a mask, a height or the like, which is copied and not computed on.
// Units that are given where no chosen band seems to be backscatter say that they all are.
func (f *File) Companion(index int) bool {
	return isCompanion(f.Info.Bands[index]) && (!f.options.Units.Known() || f.hasBackscatter())
}

// Backscatter lists the chosen bands that are neither companions nor alpha.
func (f *File) Backscatter() []int {
	return slices.DeleteFunc(slices.Clone(f.Chosen), func(i int) bool { return f.Info.Bands[i].Alpha || f.Companion(i) })
}

func (f *File) hasBackscatter() bool {
	return slices.ContainsFunc(f.Chosen, func(i int) bool { return !f.Info.Bands[i].Alpha && !isCompanion(f.Info.Bands[i]) })
}

// ChooseForPicture keeps the backscatter, unless bands were named. Of two polarisations, it puts the co-polarised one first.
func (f *File) ChooseForPicture() {
	if len(f.options.Bands) > 0 || !f.hasBackscatter() {
		return
	}
	f.Chosen = slices.DeleteFunc(f.Chosen, func(i int) bool { return !f.Info.Bands[i].Alpha && isCompanion(f.Info.Bands[i]) })
	if c := f.Chosen; len(c) == 2 && wordsOf(f.Info.Bands[c[0]].Name).has(crossPolarised...) && wordsOf(f.Info.Bands[c[1]].Name).has(coPolarised...) {
		c[0], c[1] = c[1], c[0]
	}
}

var (
	snapAmplitudeDB = regexp.MustCompile(`^Amplitude_.*_db$`)
	// amplitudeProduct matches the files of HyP3 and of BIOMASS that hold amplitude as floats.
	amplitudeProduct = regexp.MustCompile(`_RTC\d\d_G_[gs]a[uw][nf][ec][dm]_|(?i:^bio_.*_i_abs\.)`)
	inPhase          = regexp.MustCompile(`(?i)^([iq](_.*)?|real|imag|imaginary)$`)
	offDiagonal      = regexp.MustCompile(`(?i)(^|[^a-z0-9])[ct](12|13|14|23|24|34)_(real|imag)($|[^a-z])`)
	// Products such as NISAR's and RCM's keep an off-diagonal term as complex samples.
	complexOffDiagonal = regexp.MustCompile(`(^|[^A-Za-z0-9])([CT](12|13|14|23|24|34)|HH(HV|VH|VV)|HV(VH|VV)|VHVV|VVVH|RHRV|RRRL|rrrl|XC)($|[^A-Za-z0-9])`)
)

// signedByName refuses a band whose name or unit says that it is signed, or returns "". The file's name stands for that of its only band.
func (f *File) signedByName(b raster.Band) band.NotBackscatter {
	name := b.Name
	if name == "" && len(f.Info.Bands) == 1 {
		name = filepath.Base(f.Path)
	}
	switch {
	case b.Type.Unsigned() && !b.Scaled:
	case offDiagonal.MatchString(name), b.Type.Complex() && complexOffDiagonal.MatchString(name):
		return "this is an off-diagonal term of a covariance matrix, and no backscatter: take the diagonal (C11, C22), by its files or with --bands"
	case !b.Type.Complex() && !statedUnits(b).Known() && (inPhase.MatchString(b.Name) && len(b.Name) > 1 || inPhase.MatchString(b.Unit)):
		return "this is the I or the Q of complex data, and no backscatter: give --iq to read the pair"
	}
	return ""
}

// statedUnits reads a band's unit, or else its name, such as SNAP's Sigma0_VV_db or Amplitude_VH.
func statedUnits(b raster.Band) band.Units {
	for _, text := range []string{b.Unit, b.Name} {
		switch w := wordsOf(text); {
		case slices.Equal(w, words{"amplitude", "db"}) && strings.Contains(text, "_"), // SNAP's unit
			b.Unit == "" && snapAmplitudeDB.MatchString(text):
			return band.AmplitudeDB
		case w.has("db", "decibel", "decibels"):
			return band.DB
		case w.has("amplitude", "magnitude"):
			return band.Amplitude
		case w.has("intensity", "power"):
			return band.Intensity
		}
	}
	return band.Auto
}
