// Package web fetches over HTTP what GDAL cannot, or would not notice the loss of.
package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
)

// ErrDropped is the error for a transfer that failed on the way.
var ErrDropped = errors.New("the download failed on the way, so try again")

// URL finds the HTTP address that a name stands for, with or without GDAL's prefix.
func URL(name string) (*url.URL, bool) {
	address, err := url.Parse(strings.TrimPrefix(strings.TrimPrefix(name, "/vsicurl/"), "/vsicurl_streaming/"))
	return address, err == nil && address.Host != "" && (address.Scheme == "http" || address.Scheme == "https")
}

// Status is a server's answer other than the file.
type Status int

func (s Status) Error() string {
	return fmt.Sprintf("the server answered %d %s", int(s), http.StatusText(int(s)))
}

// Temporary reports whether the server is failing for the moment, which says nothing of whether it has the file.
func (s Status) Temporary() bool {
	return s == http.StatusTooManyRequests || s >= http.StatusBadGateway && s <= http.StatusGatewayTimeout
}

// Get starts to fetch a whole file. The caller closes the body. An error does not repeat the address, which may be secret.
func Get(ctx context.Context, address *url.URL) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return nil, errors.New("not a valid URL")
	}
	response, err := http.DefaultClient.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, failure.Err
	}
	if err != nil {
		return nil, err
	}
	status := Status(response.StatusCode)
	if status == http.StatusOK {
		return response, nil
	}
	response.Body.Close()
	if status.Temporary() {
		return nil, fmt.Errorf("%w: %w", ErrDropped, status)
	}
	return nil, status
}
