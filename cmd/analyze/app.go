package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
)

func newApp() *cli.App {
	app := &cli.App{
		Name:    "analyze",
		Usage:   "check a population protocol for consensus: its memory, its correctness and its cost in calls",
		Version: buildVersion(),
		Description: "SPEC is a YAML file, - for standard input, or the name of a bundled spec.\n" +
			"Exit status: 0 done, 1 a finding, 2 could not run, 130 interrupted.\n\nExample:\n  analyze check three-state",
		DisableSliceFlagSeparator: true,
		Commands:                  commands(),
		ExitErrHandler:            func(*cli.Context, error) {},
		OnUsageError:              usageError,
		Action: func(c *cli.Context) error {
			if c.NArg() > 0 {
				return fmt.Errorf("unknown command %s; %s", c.Args().First(), words.Suggest(c.Args().First(), commandNames(c.App)))
			}
			if err := cli.ShowAppHelp(c); err != nil {
				return err
			}
			return reported(couldNotRun)
		},
	}
	for _, c := range app.Commands {
		c.OnUsageError = usageError
		c.HideHelpCommand = true
		c.Before = warnOfRepeats
	}
	return app
}

func command(name, arguments, usage, example string, action cli.ActionFunc, flags ...[]cli.Flag) *cli.Command {
	return &cli.Command{Name: name, ArgsUsage: arguments, Usage: usage, Description: "Example:\n  " + example, Action: action, Flags: slices.Concat(flags...)}
}

func commands() []*cli.Command {
	plain := formatFlag("text", "json")
	return []*cli.Command{
		command("check", "SPEC", "the memory regime, the reachable states and bounds on the cost, cross-checked by simulation",
			"analyze check three-state --n 1e6 --p 0.6", runCheck, sharedFlags(), plain, certificateFlag(),
			toggle("verbose", "also show every bound, why others do not apply, and the warnings in full")),
		command("reach", "SPEC", "the sets A(k), and the passive, aware and terminal states",
			"analyze reach three-state --why U", runReach, withoutTrials("majority"), formatFlag("text", "json", "dot", "svg", "pdf"),
			text("why", "", "explain how `STATE` arises, or why it does not; a role or some fields will do"),
			outputFlag("write to `FILE`; a name that ends in .json, .dot, .svg or .pdf gives the format")),
		command("simulate", "SPEC", "measure the cost and the success rate by simulation",
			"analyze simulate fhpr-polling --n 1e4 --trials 5 --trace trace.csv", runSimulate, sharedFlags("delta", "effort", "max-states", "max-set-sizes", "full"), plain,
			text("trace", "", "write the population and calls over time to `FILE`: CSV, or a picture if it ends in .svg or .pdf"),
			text("trace-by", "", "split the trace by these `FIELDS` too, as in f,g"), toggle("rules", "show how often each rule fired"),
			networkFlags(false), text("picture", "", "draw the beliefs on a grid, torus or geometric network to `FILE`: .svg or .pdf")),
		command("exact", "SPEC", "the exact chance of consensus and its mean cost, at small n",
			"analyze exact four-state --up-to 20", runExact, withoutTrials("max-states", "max-steps", "max-set-sizes", "full"), plain,
			text("up-to", "", "decide for every n ≤ `N` and every input whether consensus is certain"),
			tableFlags(limit.Configurations.Flag)),
		command("prove", "SPEC", "whether the majority wins with probability 1, at every n",
			"analyze prove four-state", runProve, sharedFlags("n", "p", "lead", "ones", "majority", "delta", "trials", "seed", "jobs", "engine", "max-time", "full", limit.Live.Flag),
			plain, certificateFlag(), tableFlags(limit.Configurations.Flag)),
		command("sweep", "SPEC...", "measure the cost against n, p or a param; --n, --p, --lead and --set take lists and ranges",
			"analyze sweep three-state two-choices --n 1e3..1e6 -o cost.jsonl -o cost.svg", runSweep, sharedFlags("ones", "full"), plain, sweepOutputFlag(),
			text("shard", "", "run only part `I/K` of the trials, as in 2/8, into a .jsonl file"), toggle("no-bounds", "run the trials alone, and prove no bounds"),
			tableFlags("stop-at-consensus"), networkFlags(true)),
		command("merge", "FILE...", "join the .jsonl files of a sweep's shards, or convert one",
			"analyze merge part-1.jsonl part-2.jsonl -o cost.csv", runMerge, plain, sweepOutputFlag()),
		tuneCommand(),
		searchCommand(),
		command("report", "SPEC", "write a proof-support report: a theorem about the protocol, with its proof",
			"analyze report three-state -o report.html", runReport, sharedFlags(), certificateFlag(), outputFlag("write to `FILE`: .html, .md, .tex or .json; the default is standard output"),
			formatFlag("md", "html", "tex", "json"), fragmentFlags()),
		command("verify", "FILE", "check a certificate, without the prover", "analyze verify three-state.json", runVerify, plain,
			toggle("verbose", "add the spec's rules, as they were understood")),
		command("validate", "PATH...", "errors, warnings and expectations of spec files and folders, for CI",
			"analyze validate --strict protocols/", runValidate, sharedFlags("full", "trials", "seed", "jobs", "engine", "max-time", limit.Live.Flag), formatFlag("text", "json", "github", "sarif", "junit"),
			toggle("strict", "fail on warnings too"), toggle("allow-empty", "pass a folder that holds no spec")),
		command("export", "SPEC", "the protocol for PRISM or ppsim, for a second opinion",
			"analyze export three-state --n 100 --ones 55 --format prism -o model.pm", runExport, withoutTrials("max-states", "max-steps", "max-set-sizes", "full"),
			formatFlag("prism", "ppsim"), outputFlag("write to `FILE`, not to standard output")),
		command("specs", "[NAME]", "list the bundled specs, or print one", "analyze specs fhpr-polling", runSpecs, plain),
		command("init", "[FILE]", "write a commented starter spec (default: protocol.yaml; - prints it)", "analyze init mine.yaml", runInit),
		command("schema", "", "print the JSON Schema of a spec, for editors", "analyze schema > popbound.schema.json", runSchema),
		command("completion", "bash|zsh|fish", "print a shell's completion script", "source <(analyze completion bash)", runCompletion),
	}
}

func commandNames(app *cli.App) (names []string) {
	for _, c := range app.Commands {
		names = append(names, c.Name)
	}
	return names
}

func flagNames(c *cli.Command) (names []string) {
	for _, f := range c.VisibleFlags() {
		names = append(names, "--"+f.Names()[0])
	}
	return names
}

func usageError(c *cli.Context, err error, _ bool) error {
	if name, ok := strings.CutPrefix(err.Error(), "flag provided but not defined: -"); ok {
		if slices.Contains(networkFlagNames, name) && slices.Contains(flagNames(c.Command), "--model") {
			return errNoNetwork(c.Command.Name, name)
		}
		return fmt.Errorf("unknown flag --%s; %s", name, words.Suggest("--"+name, flagNames(c.Command)))
	}
	if strings.HasPrefix(err.Error(), "invalid boolean value") {
		return fmt.Errorf("a switch such as --full takes no value; give it alone, or leave it out; see analyze %s --help", c.Command.Name)
	}
	return fmt.Errorf("%w; see analyze %s --help", err, c.Command.Name)
}

// flagsFirst moves a command's flags ahead of its arguments. The library stops
// reading flags at the first argument, and would silently ignore the rest.
func flagsFirst(app *cli.App, args []string) []string {
	at := slices.IndexFunc(args[1:], func(a string) bool { return app.Command(a) != nil }) + 1
	if at == 0 || at > 1 && !strings.HasPrefix(args[1], "-") {
		return args
	}
	// The library also refuses a flag that is given under both of its names.
	takesValue, longName := map[string]bool{}, map[string]string{}
	for _, f := range app.Command(args[at]).Flags {
		_, isSwitch := f.(*cli.BoolFlag)
		for _, name := range f.Names() {
			takesValue[name] = !isSwitch
			longName[name] = f.Names()[0]
		}
	}
	flags := []string{args[0], args[at]}
	plain := []string{"--"}
	for rest := slices.Concat(args[1:at], args[at+1:]); len(rest) > 0; rest = rest[1:] {
		a := rest[0]
		name, value, joined := strings.Cut(strings.TrimLeft(a, "-"), "=")
		switch {
		case a == "--":
			return slices.Concat(flags, plain, rest[1:])
		case a == "-" || !strings.HasPrefix(a, "-"):
			plain = append(plain, a)
		case name == "h" || name == "help":
			return []string{args[0], "help", args[at]}
		case !takesValue[name]:
			flags = append(flags, a)
		case joined:
			flags = append(flags, "--"+longName[name], value)
		case len(rest) == 1:
			return append(flags, a) // for the library to report its missing value
		default:
			flags = append(flags, "--"+longName[name], rest[1])
			rest = rest[1:]
		}
	}
	return append(flags, plain...)
}

// warnOfRepeats says so if a value is dropped because its flag comes again, or because --set names its param again.
func warnOfRepeats(c *cli.Context) error {
	isList := map[string]bool{}
	for _, f := range c.Command.Flags {
		if _, isSwitch := f.(*cli.BoolFlag); !isSwitch {
			_, isList["--"+f.Names()[0]] = f.(*cli.StringSliceFlag)
		}
	}
	var repeated []string
	last := map[string]string{}
	// flagsFirst has put each flag that takes a value under its long name, with the value after it.
	for rest := c.Lineage()[1].Args().Tail(); len(rest) > 1 && rest[0] != "--"; rest = rest[1:] {
		repeats, takesValue := isList[rest[0]]
		if !takesValue {
			continue
		}
		flag, value := rest[0], rest[1]
		rest = rest[1:]
		if flag == "--set" {
			param, _, _ := strings.Cut(value, "=")
			flag += " " + strings.TrimSpace(param)
		} else if repeats {
			continue
		}
		if earlier, isGiven := last[flag]; isGiven && earlier != value && !slices.Contains(repeated, flag) {
			repeated = append(repeated, flag)
		}
		last[flag] = value
	}
	for _, flag := range repeated {
		say("warning: %s is given more than once, and only the last counts: %s", flag, last[flag])
	}
	return nil
}
