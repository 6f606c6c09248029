package gdal

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"compress/gzip"
	"context"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/raster/internal/web"
)

// content is the bytes of a file as GDAL sees them: on disk, in an archive or on a web server, and inflated if need be.
type content struct {
	*bufio.Reader
	size    int64 // negative if only reading tells
	counter *counter
	closers []io.Closer
}

type counter struct {
	io.Reader
	count int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.count += int64(n)
	return n, err
}

// open returns nil for a file that is not there, or that only GDAL can reach.
func (s Source) open(ctx context.Context, name string) *content {
	c := new(content)
	if address, ok := web.URL(name); ok && s.Network {
		response, err := web.Get(ctx, address)
		if err != nil {
			return nil
		}
		c.closers = append(c.closers, response.Body)
		c.take(response.Body, response.ContentLength)
	} else if c.openOnDisk(name) != nil {
		c.close()
		return nil
	}
	return c
}

func (c *content) openOnDisk(name string) error {
	onDisk, member := name, ""
	if gdalname.Is(name) {
		onDisk, _ = gdalname.File(name)
		_, member, _ = strings.Cut(name, onDisk)
		member = path.Clean(strings.TrimLeft(member, "}/"))
	}
	status, err := os.Stat(onDisk)
	if err != nil || !status.Mode().IsRegular() {
		return fs.ErrNotExist
	}
	file, err := os.Open(onDisk)
	if err != nil {
		return err
	}
	c.closers = append(c.closers, file)
	c.take(file, status.Size())
	switch {
	case strings.HasPrefix(name, "/vsizip/"):
		return c.enterZip(file, status.Size(), member)
	case strings.HasPrefix(name, "/vsitar/"):
		return c.enterTar(member)
	}
	return nil
}

func (c *content) enterZip(file io.ReaderAt, size int64, member string) error {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return err
	}
	at := slices.IndexFunc(archive.File, func(f *zip.File) bool { return path.Clean(f.Name) == member })
	if at < 0 {
		return fs.ErrNotExist
	}
	inner, err := archive.File[at].Open()
	if err == nil {
		c.take(inner, int64(archive.File[at].UncompressedSize64))
	}
	return err
}

func (c *content) enterTar(member string) error {
	archive := tar.NewReader(c.Reader)
	for {
		header, err := archive.Next()
		if err != nil {
			return err
		}
		if path.Clean(header.Name) == member {
			c.take(archive, -1) // The archive may end before the member does.
			return nil
		}
	}
}

func (c *content) take(r io.Reader, size int64) {
	c.counter = &counter{Reader: r}
	c.Reader, c.size = bufio.NewReader(c.counter), size
	if !strings.HasPrefix(c.start(), "\x1f\x8b\x08") {
		return
	}
	if inflated, err := gzip.NewReader(c.Reader); err == nil {
		c.counter = &counter{Reader: inflated}
		c.Reader, c.size = bufio.NewReader(c.counter), -1
	}
}

// start is the first bytes, if none has been read yet.
func (c *content) start() string {
	start, _ := c.Peek(1024) // A file may be shorter.
	return string(start)
}

func (c *content) text(limit int64) string {
	data, _ := io.ReadAll(io.LimitReader(c, limit)) // What is wrong with it is for GDAL to say.
	return string(data)
}

// length counts the bytes, though it may stop at enough.
func (c *content) length(enough int64) int64 {
	if c.size >= 0 {
		return c.size
	}
	_, _ = io.CopyN(io.Discard, c.counter, enough-c.counter.count) // The count shows a failure.
	return c.counter.count
}

func (c *content) close() {
	for _, closer := range c.closers {
		closer.Close()
	}
}
