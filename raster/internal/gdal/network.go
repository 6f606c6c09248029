package gdal

import (
	"os"
	"strings"

	"github.com/bipole/bipole/internal/gdalname"
)

// environment is the one that GDAL's programs run in.
func (s Source) environment() []string {
	// In one big read, the drivers of raw formats take the bytes that a file lacks for zeros.
	environment := append(os.Environ(), "GDAL_ONE_BIG_READ=NO")
	if !s.Network {
		return append(append(environment, "GDAL_DISABLE_READDIR_ON_OPEN=FALSE"), offline()...)
	}
	return append(environment,
		skipping("HTTP"),                    // It copies a reply that it cannot read over /tmp/NAME, and then deletes that.
		"GDAL_DISABLE_READDIR_ON_OPEN=TRUE", // Each sidecar is asked for by name, since a listing may leave it out.
		"CPL_CURL_VERBOSE=YES")              // for transferLog
}

// skipping adds to the drivers that the user has turned off.
func skipping(drivers ...string) string {
	skipped := strings.Fields(strings.ReplaceAll(os.Getenv("GDAL_SKIP"), ",", " "))
	return "GDAL_SKIP=" + strings.Join(append(skipped, drivers...), " ")
}

// offline has the settings with which GDAL opens no connection, whatever a file names. Its drivers for servers
// are left out, its file systems for them may open no name, and curl is given a proxy of a kind that it refuses.
func offline() []string {
	const nowhere = "offline://offline"
	environment := []string{skipping(gdalname.NetworkDrivers...), "CPL_VSIL_CURL_ALLOWED_FILENAME=none", "PROJ_NETWORK=OFF", "no_proxy=", "NO_PROXY="}
	for _, name := range []string{"GDAL_HTTP_PROXY", "GDAL_HTTPS_PROXY", "http_proxy", "https_proxy", "ftp_proxy", "all_proxy"} {
		environment = append(environment, name+"="+nowhere)
	}
	return environment
}

// Spelling is GDAL's name for one that the user typed.
func Spelling(name string) string {
	scheme, rest, _ := strings.Cut(name, "://")
	switch scheme = strings.ToLower(scheme); scheme {
	case "http", "https", "ftp":
		return "/vsicurl/" + scheme + "://" + rest
	case "s3", "gs", "az":
		return "/vsi" + scheme + "/" + rest
	}
	return name
}
