package gdalname

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	// The second form is a password that holds a slash or a question mark, and is no port.
	login    = regexp.MustCompile(`(://|vsicurl(?:_streaming)?/)(?:[^/?]*@|[^/?:\[]*:\d*[^\d/?][^@]*@)`)
	password = regexp.MustCompile(`(?i)\b(password|api_?key|access_token)=('[^']*'|[^\s,]*)`)
	digest   = regexp.MustCompile(`#[0-9a-f]{8}\b`)
	opening  = regexp.MustCompile("^[`'(\\[]*(\\w+=)?")
	word     = regexp.MustCompile(`\S*[^\s:;,.')]`)
)

// Public is a name as it may be shown or stored. A URL loses its login, and its query gives way to a digest,
// as in https://example.org/get#1a2b3c4d, so that URLs which differ only there are still told apart.
func Public(name string) string {
	if !Remote(name) {
		return name
	}
	before, query, after := splitQuery(name)
	before = password.ReplaceAllString(before, "$1=")
	if sum := digestOf(query); sum != "" {
		return before + "#" + sum + after
	}
	return before + after
}

// Redact makes every URL in a message [Public].
func Redact(message string) string {
	return password.ReplaceAllString(word.ReplaceAllStringFunc(message, func(word string) string {
		start := opening.FindString(word)
		return start + Public(word[len(start):])
	}), "$1=")
}

// QueryDigest stands for the query of a URL, or is empty.
func QueryDigest(name string) string {
	if !Remote(name) {
		return ""
	}
	_, query, _ := splitQuery(name)
	return digestOf(query)
}

// splitQuery drops the login and finds the query, which runs to the name's end unless the URL is in quotes or braces.
func splitQuery(name string) (before, query, after string) {
	before, query, _ = strings.Cut(login.ReplaceAllString(name, "$1"), "?")
	end := -1
	if strings.Count(before, "{") > strings.Count(before, "}") {
		end = strings.LastIndex(query, "}")
	} else if strings.Count(before, `"`)%2 == 1 {
		end = strings.LastIndex(query, `"`)
	}
	if end < 0 {
		return before, query, ""
	}
	return before, query[:end], query[end:]
}

// signatures has the fields with which a cloud store signs a URL, by the field that holds the signature.
var signatures = map[string]*regexp.Regexp{
	"X-Amz-Signature":  regexp.MustCompile(`^X-Amz-`),
	"X-Goog-Signature": regexp.MustCompile(`^X-Goog-`),
	"Signature":        regexp.MustCompile(`^(Signature|Expires|Policy|Key-Pair-Id|AWSAccessKeyId|GoogleAccessId|x-amz-security-token)=`),
	"sig":              regexp.MustCompile(`^(sig|sv|ss|srt|sp|se|st|spr|sip|sr|si|sdd|sk(oid|tid|t|e|s|v))=`),
}

// digestOf leaves out a cloud store's signature, since a URL that is signed anew is the same file.
func digestOf(query string) string {
	fields := strings.Split(query, "&")
	for key, signing := range signatures {
		// A lone signature is of no known scheme, and may be all that names the file.
		rest := slices.DeleteFunc(slices.Clone(fields), signing.MatchString)
		if strings.Contains("&"+query, "&"+key+"=") && len(fields)-len(rest) > 1 {
			fields = rest
		}
	}
	if cmp.Or(fields...) == "" {
		return ""
	}
	sum := sha256.Sum256([]byte(strings.Join(fields, "&")))
	return fmt.Sprintf("%x", sum[:4])
}
