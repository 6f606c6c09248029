package gdal

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/bipole/bipole/raster/internal/web"
)

var (
	brokenTransfer = regexp.MustCompile(`(transfer closed with|end of response with|Recv failure|Empty reply from server|` +
		`HTTP/\d stream \d+ was not closed cleanly|Operation too slow|Operation timed out after).*`)
	answer = regexp.MustCompile(`^(?:<|CURL_INFO_HEADER_IN:) HTTP/[\d.]+ (\d+)`)
	retry  = regexp.MustCompile(`Connection died, retrying|Retrying again in`)
)

// transferLog takes a program's standard error, and finds in curl's part of it a request that failed and was not
// repeated. GDAL itself may take the missing bytes for zeros, or a sidecar for absent, or wait for ever.
type transferLog struct {
	stop func() // ends the program

	lock            sync.Mutex
	text            strings.Builder
	parsed          int
	failed, earlier error // up to now, and up to the last request
	inParts         bool
}

// retryNotice is how long GDAL is given to say that it will ask again.
const retryNotice = time.Second

func (l *transferLog) Write(p []byte) (int, error) {
	l.lock.Lock()
	defer l.lock.Unlock()
	l.text.Write(p)
	for line := range strings.Lines(l.text.String()[l.parsed:]) {
		if strings.HasSuffix(line, "\n") {
			l.parsed += len(line)
			l.parse(strings.TrimSpace(line))
		}
	}
	if failed := l.failed; failed != nil {
		time.AfterFunc(retryNotice, func() {
			if errors.Is(l.failure(), failed) {
				l.stop()
			}
		})
	}
	return len(p), nil
}

func (l *transferLog) parse(line string) {
	cause := brokenTransfer.FindString(line)
	if match := answer.FindStringSubmatch(line); match != nil {
		code, _ := strconv.Atoi(match[1]) // It is all digits.
		// Some servers answer 500 for what they lack, but a part is asked for only of a file that is there.
		if status := web.Status(code); status.Temporary() || code >= 500 && l.inParts {
			cause = status.Error()
		}
	}
	switch {
	case cause != "":
		l.failed = cmp.Or(l.failed, fmt.Errorf("%w: %.200s", web.ErrDropped, cause))
	case retry.MatchString(line):
		l.failed = l.earlier
	case strings.HasPrefix(strings.ToLower(line), "host: "):
		l.earlier, l.inParts = l.failed, false
	case strings.HasPrefix(strings.ToLower(line), "range: "):
		l.inParts = true
	}
}

func (l *transferLog) failure() error {
	l.lock.Lock()
	defer l.lock.Unlock()
	return l.failed
}
