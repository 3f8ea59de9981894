package main

import (
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/internal/flags"
)

// successFlag is shared by tune and search.
func successFlag() []cli.Flag {
	return text("success", fmt.Sprint(design.DefaultSuccess), "the `SHARE` of runs that must reach the right consensus, for each bit")
}

// readSuccess reads --success, or gives its default.
func readSuccess(r *flags.Reader) float64 {
	success := design.DefaultSuccess
	flags.Read(r, "success", &success, parseSuccess)
	return success
}

func parseSuccess(s string) (float64, error) {
	share, err := flags.Real(s)
	if err != nil {
		return 0, err
	}
	if share <= 0 || share >= 1 {
		return 0, errors.New("it must be above 0 and below 1, as no number of trials shows that every run succeeds; write 0.99 or 99%")
	}
	return share, nil
}
