package sentinel1

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Limits of one XML file. Real ones have a few MiB, 8 levels and under 100,000 elements.
const (
	largestXML   = 32 << 20
	deepestXML   = 32
	mostElements = 1 << 20
)

// limited passes tokens on while the document keeps to the limits.
type limited struct {
	*xml.Decoder
	depth, elements int
}

func (l *limited) Token() (xml.Token, error) {
	token, err := l.RawToken()
	switch token.(type) {
	case xml.StartElement:
		l.depth++
		if l.depth > deepestXML {
			return nil, fmt.Errorf("it nests past the limit of %d levels", deepestXML)
		}
		l.elements++
		if l.elements > mostElements {
			return nil, fmt.Errorf("it is past the limit of %d elements", mostElements)
		}
	case xml.EndElement:
		l.depth--
	}
	return token, err
}

// tokens reads XML as any editor may have saved it. All that is used of it is ASCII, so a declared encoding changes nothing.
// The named elements are cut out first: they are most of a file, and parsing is far slower than searching.
func tokens(text []byte, unused []string) (*xml.Decoder, error) {
	for _, name := range unused {
		text = without(text, name)
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), text)
	raw := xml.NewDecoder(bytes.NewReader(text))
	raw.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return xml.NewTokenDecoder(&limited{Decoder: raw}), err
}

// without cuts out, in place, the elements of a name that have a count and content, as ESA's lists do.
func without(text []byte, name string) []byte {
	start, end, kept := []byte("<"+name+" count="), []byte("</"+name+">"), text[:0]
	for {
		before, rest, _ := bytes.Cut(text, start)
		inside, after, closed := bytes.Cut(rest, end)
		if !closed || bytes.Contains(inside, start) {
			return append(kept, text...)
		}
		kept, text = append(kept, before...), after
	}
}

// damaged words a fault of XML for users.
func damaged(err error) error {
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		err = errors.New(syntax.Msg) // its line is not counted
	}
	if errors.Is(err, io.EOF) {
		err = errors.New("it has no element")
	}
	return fmt.Errorf("damaged XML: %.200s", err.Error())
}

// number is a finite number. An empty element is none.
type number float64

func (n *number) UnmarshalText(text []byte) error {
	v, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return fmt.Errorf("%.40q is not a number", text)
	}
	*n = number(v)
	return nil
}

// numbers is a list with spaces between.
type numbers []float64

func (list *numbers) UnmarshalText(text []byte) error {
	for word := range strings.FieldsSeq(string(text)) {
		var n number
		if err := n.UnmarshalText([]byte(word)); err != nil {
			return err
		}
		*list = append(*list, float64(n))
	}
	return nil
}

// instant is a time in UTC, which products write without a zone.
type instant struct{ utc time.Time }

func (i *instant) UnmarshalText(text []byte) (err error) {
	if i.utc, err = time.Parse("2006-01-02T15:04:05", strings.TrimSuffix(strings.TrimSpace(string(text)), "Z")); err != nil {
		return fmt.Errorf("%.40q is not a time", text)
	}
	return nil
}

func (i instant) since(start instant) float64 { return i.utc.Sub(start.utc).Seconds() }
