package raster

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/raster/internal/dataset"
	"github.com/bipole/bipole/raster/internal/gdal"
	"github.com/bipole/bipole/raster/internal/spool"
	"github.com/bipole/bipole/raster/internal/web"
)

var (
	webPage    = regexp.MustCompile(`(?i)<(!doctype html|html|head|body)[\s>]`)
	errWebPage = errors.New("the server gave a web page, not a raster: it may want a login")
)

// openURL has GDAL read a URL in parts. If that fails, as it does with a server that has no ranges, it reads a download.
func (o *opener) openURL(ctx context.Context, address *url.URL) (d *dataset.Dataset, err error) {
	folder, err := o.newFolder()
	if err != nil {
		return nil, err
	}
	inputs := o.files
	defer func() {
		os.RemoveAll(folder)
		o.files = inputs
		if err != nil && strings.Contains(err.Error(), folder) {
			err = errors.New(strings.ReplaceAll(err.Error(), folder+string(filepath.Separator), ""))
		}
	}()
	local := filepath.Join(folder, gdalname.FileName(path.Base(address.Path)))
	o.network = true

	d, err = o.openSpelling(ctx, "/vsicurl/"+address.String())
	if err == nil && address.RawQuery != "" { // GDAL looks for no sidecar of a URL with a query.
		if err = downloadSidecars(ctx, address, local); err == nil {
			err = o.readSidecars(local, d)
		}
	}
	if !errors.Is(err, gdal.ErrFailed) {
		return d, err
	}
	d, err = o.openDownload(ctx, address, local)
	if err == nil || errors.Is(err, web.ErrDropped) || errors.Is(err, dataset.ErrCut) || errors.Is(err, gdal.ErrLayers) {
		return d, err
	}
	// Only GDAL knows its own credentials, and which other files a rarer format needs.
	if streamed, streamErr := o.openSpelling(ctx, "/vsicurl_streaming/"+address.String()); !errors.Is(streamErr, gdal.ErrFailed) {
		return streamed, streamErr
	}
	return nil, err
}

func (o *opener) openDownload(ctx context.Context, address *url.URL, local string) (*dataset.Dataset, error) {
	if err := download(ctx, address, local, webPage.Match); err != nil {
		return nil, err
	}
	if err := downloadSidecars(ctx, address, local); err != nil {
		return nil, err
	}
	d, err := o.open(ctx, local)
	if errors.Is(err, gdal.ErrLayers) {
		return nil, fmt.Errorf("GDAL cannot read a layer from this server, so download the file first: %w", err)
	}
	return d, err
}

// download saves a file, unless its start shows that it is only the server's page.
func download(ctx context.Context, address *url.URL, local string, isPage func(start []byte) bool) error {
	response, err := web.Get(ctx, address)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body := bufio.NewReader(dropped{response.Body})
	start, err := body.Peek(startOfReply)
	if errors.Is(err, web.ErrDropped) {
		return cmp.Or(ctx.Err(), err)
	}
	if isPage(start) {
		return errWebPage
	}
	file, err := os.Create(local)
	if err != nil {
		return spool.Explain(err)
	}
	_, err = io.Copy(file, body)
	err = cmp.Or(err, file.Close())
	if errors.Is(err, web.ErrDropped) {
		return cmp.Or(ctx.Err(), err)
	}
	return spool.Explain(err)
}

// startOfReply is how many bytes tell one reply from another.
const startOfReply = 512

// dropped tells a failure to read a reply from one to save it.
type dropped struct{ body io.Reader }

func (d dropped) Read(p []byte) (int, error) {
	n, err := d.body.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("%w: %w", web.ErrDropped, err)
	}
	return n, err
}

// downloadSidecars saves those that a URL has beside its local name. It asks for each with the URL's own query.
func downloadSidecars(ctx context.Context, address *url.URL, local string) error {
	extension := path.Ext(address.Path)
	sibling := func(ending string) *url.URL {
		other := *address
		other.Path, other.RawPath = strings.TrimSuffix(address.Path, extension)+ending, ""
		return &other
	}
	// Some servers answer to any name, with a page or with the raster itself.
	var anyName []byte
	response, err := web.Get(ctx, sibling(extension+".absent"))
	if err == nil {
		anyName, _ = io.ReadAll(io.LimitReader(response.Body, startOfReply)) // A failure will recur below.
		response.Body.Close()
	} else if !errors.As(err, new(web.Status)) {
		return ctx.Err() // Only GDAL's own settings reach this server.
	}
	isPage := func(start []byte) bool {
		return bytes.Equal(start, anyName) || webPage.Match(start) || bytes.HasPrefix(start, []byte("{"))
	}
	var group errgroup.Group
	group.SetLimit(4)
	for _, ending := range sidecarEndings(extension) {
		group.Go(func() error {
			name := withoutExtension(local) + gdalname.FileName(ending)
			for _, spelling := range []string{ending, strings.ToUpper(ending)} {
				err := download(ctx, sibling(spelling), name, isPage)
				status, answered := errors.AsType[web.Status](err)
				if absent := answered && !status.Temporary() || errors.Is(err, errWebPage); !absent {
					return named(filepath.Base(name), err)
				}
			}
			return nil
		})
	}
	return group.Wait()
}
