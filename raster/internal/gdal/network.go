package gdal

import (
	"os"
	"strings"

	"github.com/bipole/bipole/internal/gdalname"
)

// environment is the one that GDAL's programs run in.
func (s Source) environment() []string {
	if !s.Network {
		return offline()
	}
	// The HTTP driver copies a reply that it cannot read over /tmp/NAME, whoever owns that, and then deletes it.
	return append(os.Environ(), skipping("HTTP"))
}

// skipping adds to the drivers that the user has turned off.
func skipping(drivers ...string) string {
	skipped := strings.Fields(strings.ReplaceAll(os.Getenv("GDAL_SKIP"), ",", " "))
	return "GDAL_SKIP=" + strings.Join(append(skipped, drivers...), " ")
}

// offline is an environment in which GDAL opens no connection, whatever a file names. Its drivers for servers
// are left out, its file systems for them may open no name, and curl is given a proxy of a kind that it refuses.
func offline() []string {
	const nowhere = "offline://offline"
	environment := append(os.Environ(), skipping(gdalname.NetworkDrivers...),
		"CPL_VSIL_CURL_ALLOWED_FILENAME=none", "PROJ_NETWORK=OFF", "no_proxy=", "NO_PROXY=")
	for _, name := range []string{"GDAL_HTTP_PROXY", "GDAL_HTTPS_PROXY", "http_proxy", "https_proxy", "ftp_proxy", "all_proxy"} {
		environment = append(environment, name+"="+nowhere)
	}
	return environment
}

// Spellings lists the names to try for one that the user typed. A URL is first read in parts, which not every server allows.
func Spellings(name string) []string {
	scheme, rest, _ := strings.Cut(name, "://")
	switch scheme = strings.ToLower(scheme); scheme {
	case "http", "https", "ftp":
		return []string{"/vsicurl/" + scheme + "://" + rest, "/vsicurl_streaming/" + scheme + "://" + rest}
	case "s3", "gs", "az":
		return []string{"/vsi" + scheme + "/" + rest}
	}
	return []string{name}
}
