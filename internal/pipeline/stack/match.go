package stack

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bipole/bipole/internal/pipeline"
)

// ErrOneDate is the error for inputs of which no band is seen twice.
var ErrOneDate = errors.New("a stack needs at least two dates of one polarisation: give a file for each date, or one whose bands' names hold their dates")

// label is what the names say of a band of backscatter.
type label struct {
	index        int
	polarisation string
	subject      string // its name, less what tells the dates apart
	stamp        string // what tells the dates within its file apart
}

var (
	// dateStamp matches a date, in figures or as SNAP writes it, and the role that SNAP puts before it: slv1_07Jan2024.
	dateStamp = regexp.MustCompile(`(?i)(_(mst|slv|ref|sec)\d*_)?(\d\d?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\d{4}|` +
		`(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d(T[\d:]{4,8})?)|_(mst|slv\d+)$`)
	digits = regexp.MustCompile(`\d+`)
)

func labelsOf(in *pipeline.Input) (labels []label) {
	for _, index := range slices.DeleteFunc(slices.Clone(in.Chosen), in.Companion) {
		name := in.Info.Bands[index].Name
		subject, stamp := strings.Trim(dateStamp.ReplaceAllString(name, ""), "_ -"), strings.Join(dateStamp.FindAllString(name, -1), " ")
		labels = append(labels, label{index, in.Polarisation(index), subject, stamp})
	}
	return labels
}

// stampAlike takes bands whose names differ at most in their figures for dates.
func (d *date) stampAlike() {
	if d.holdsDates() {
		return
	}
	seen := map[[2]string]int{}
	for i := range d.bands {
		l := &d.bands[i]
		kind := [2]string{l.polarisation, digits.ReplaceAllString(l.subject, "")}
		l.stamp = strconv.Itoa(seen[kind])
		seen[kind]++
	}
	if d.holdsDates() {
		d.notices = append(d.notices, "the bands' names hold no dates, and those that are alike are taken for dates: if some are other polarisations, choose --bands")
	}
}

// holdsDates reports whether the file's bands are of several dates.
func (d *date) holdsDates() bool {
	return slices.ContainsFunc(d.bands, func(l label) bool { return l.stamp != d.bands[0].stamp })
}

// matchBands makes the series. If the names give none, a file's bands may still be dates:
// those of the only file, or of files that each say which polarisation they hold.
func (s *Stack) matchBands() error {
	files := slices.DeleteFunc(slices.Clone(s.dates), func(d *date) bool { return len(d.bands) == 0 })
	if len(files) == 0 {
		return fmt.Errorf("%s: %w", s.dates[0].path, ErrOneDate)
	}
	var err error
	s.series, err = match(files)
	unpolarised := func(d *date) bool {
		return slices.ContainsFunc(d.bands, func(l label) bool { return l.polarisation == "" })
	}
	if err != nil && (len(files) == 1 || !slices.ContainsFunc(files, unpolarised)) {
		for _, d := range files {
			d.stampAlike()
		}
		s.series, err = match(files)
	}
	return err
}

// match goes by polarisation, else by name if the dates share names, else by number.
func match(files []*date) (all []*series, err error) {
	byName := func(_ *date, l label) string {
		if l.subject == "" {
			return ""
		}
		return l.polarisation + " " + strings.ToLower(l.subject)
	}
	all = sortBy(files, func(_ *date, l label) string { return l.polarisation })
	if all == nil {
		all = sortBy(files, byName)
		if !shareSeries(files, all) {
			all, err = sortByNumber(files)
		}
	}
	if err == nil && !slices.ContainsFunc(all, (*series).hasDates) {
		err = fmt.Errorf("%s: %w", files[0].path, ErrOneDate)
	}
	return all, err
}

func (b *series) hasDates() bool { return len(b.members) > 1 }

// sortBy makes a series for each key, or none unless each band has a key that no other of its date has.
func sortBy(files []*date, keyOf func(*date, label) string) (all []*series) {
	byKey := map[string]*series{}
	for _, d := range files {
		taken := map[[2]string]bool{}
		for _, l := range d.bands {
			key := keyOf(d, l)
			if key == "" || taken[[2]string{key, l.stamp}] {
				return nil
			}
			taken[[2]string{key, l.stamp}] = true
			if byKey[key] == nil {
				byKey[key] = &series{name: d.nameOfMean(l)}
				all = append(all, byKey[key])
			}
			byKey[key].members = append(byKey[key].members, member{date: d, label: l})
		}
	}
	return all
}

func (d *date) nameOfMean(l label) string {
	name := d.info.Bands[l.index].Name
	if d.holdsDates() {
		name = l.subject
	}
	if !strings.Contains(strings.ToUpper(name), l.polarisation) {
		name = strings.TrimSpace(name + " " + l.polarisation)
	}
	return name
}

// shareSeries reports whether every file has a band in a series of several dates that the first file has one in too.
func shareSeries(files []*date, all []*series) bool {
	sharing := map[*date]bool{}
	for _, b := range all {
		for _, m := range b.members {
			sharing[m.date] = sharing[m.date] || b.hasDates() && b.members[0].date == files[0]
		}
	}
	return !slices.ContainsFunc(files, func(d *date) bool { return !sharing[d] })
}

// sortByNumber goes by each band's place within its date. It never puts two polarisations together.
func sortByNumber(files []*date) ([]*series, error) {
	ofDate := func(d *date, stamp string) []label {
		return slices.DeleteFunc(slices.Clone(d.bands), func(l label) bool { return l.stamp != stamp })
	}
	first := files[0]
	count := len(ofDate(first, first.bands[0].stamp))
	for _, d := range files {
		for _, l := range d.bands {
			if own := len(ofDate(d, l.stamp)); own != count {
				return nil, fmt.Errorf("%s: it has %d bands of a date and %s has %d, with no names to match them by: choose --bands", d.path, own, first.path, count)
			}
		}
	}
	all := sortBy(files, func(d *date, l label) string { return strconv.Itoa(slices.Index(ofDate(d, l.stamp), l)) })
	for _, b := range all {
		var known member
		for _, m := range b.members {
			switch {
			case known.polarisation == "":
				known = m
			case m.polarisation != "" && m.polarisation != known.polarisation:
				return nil, fmt.Errorf("%s: it is %s and %s is %s, and other bands name no polarisation: stack each polarisation by itself, or put it in every file's name",
					m.path, m.polarisation, known.path, known.polarisation)
			}
		}
	}
	return all, nil
}
