package crs

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// node is KEYWORD[values and nodes] of well-known text. Its methods take nil for one that is absent.
type node struct {
	keyword  string // in upper case
	values   []string
	children []*node
}

var token = regexp.MustCompile(`"(?:[^"]|"")*"|\w+\s*\[|\]|[^\s,\[\]"]+`)

// parse returns a root that holds the text's nodes, or nil if its brackets do not pair.
func parse(text string) *node {
	const deepest = 32
	open := []*node{{}}
	for _, word := range token.FindAllString(text, -1) {
		inner := open[len(open)-1]
		switch {
		case word == "]":
			open = open[:len(open)-1]
		case strings.HasSuffix(word, "["):
			child := &node{keyword: strings.ToUpper(strings.TrimSpace(word[:len(word)-1]))}
			inner.children, open = append(inner.children, child), append(open, child)
		default:
			inner.values = append(inner.values, strings.Trim(word, `"`))
		}
		if len(open) == 0 || len(open) > deepest {
			return nil
		}
	}
	if len(open) > 1 {
		return nil
	}
	return open[0]
}

// all lists the children that have one of the keywords.
func (n *node) all(keywords ...string) []*node {
	if n == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(n.children), func(child *node) bool { return !slices.Contains(keywords, child.keyword) })
}

// find is the first node at any depth that has one of the keywords. The CRS that a datum's shift leads to is passed over.
func (n *node) find(keywords ...string) *node {
	if n == nil || n.keyword == "TARGETCRS" {
		return nil
	}
	if own := n.all(keywords...); len(own) > 0 {
		return own[0]
	}
	for _, child := range n.children {
		if found := child.find(keywords...); found != nil {
			return found
		}
	}
	return nil
}

func (n *node) value(i int) string {
	if n == nil || i >= len(n.values) {
		return ""
	}
	return n.values[i]
}

func (n *node) name() string { return n.value(0) }

// number is the value after the name, or 0.
func (n *node) number() float64 {
	number, _ := strconv.ParseFloat(n.value(1), 64) // 0 on failure
	return number
}

// unit is the size of a CRS's own unit, which the two versions of the text put in different places.
func (n *node) unit() float64 {
	for _, holder := range append([]*node{n}, n.all("AXIS")...) {
		if units := holder.all("UNIT", "LENGTHUNIT", "ANGLEUNIT"); len(units) > 0 {
			return units[0].number()
		}
	}
	return 0
}
