using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace TopologyDsl.Cli;

/// <summary>The commands, their options and their help.</summary>
internal sealed class CommandLine(Terminal terminal)
{
    public const int Done = 0,
        FoundViolations = 1,
        BadInput = 2,
        Interrupted = 130;

    private const string Examples = """
        Examples:
          topo init zones.geojson positions.csv
          topo run fleet.topo --layer zones=zones.geojson --feed trucks=positions.csv
          tail -f positions.jsonl | topo run fleet.topo --layer zones=zones.gpkg --feed -
          topo serve fleet.topo --layer zones=zones.geojson --webhook https://example.org/alerts
          topo check cadastre.topo --layer parcels=parcels.zip --report faults.html
          topo fix cadastre.topo --layer parcels=parcels.geojson --out fixed
          topo explain fleet.topo --code

        Formats: GeoJSON, JSON lines, TopoJSON, Esri JSON, CSV, xlsx, Shapefile, GeoPackage, GeoParquet, FlatGeobuf,
        File Geodatabase, GPX, KML and NMEA, also in gzip or zip; and PostGIS.

        Exit status: 0 done, 1 violations, failed tests or unformatted files, 2 bad rules, input or usage.
        """;

    private readonly Argument<string> _rules = new("RULES.topo") { Description = "The rule file" };
    private readonly Option<string[]> _layers = Describe<string[]>(
        "--layer",
        "NAME=FILE",
        "Load a layer from a file or a postgresql:// URL"
    );
    private readonly Option<string[]> _feeds = Describe<string[]>(
        "--feed",
        "[NAME=]FILE",
        "Replay updates to a layer, or JSON lines that name their own; - is standard input"
    );
    private readonly Option<OutputFormat?> _format = Describe<OutputFormat?>(
        "--format",
        "table|ndjson|csv|geojson",
        "By default a table on a terminal and ndjson elsewhere"
    );
    private readonly Option<string> _report = Describe<string>("--report", "FILE.html", "Also write a map that works offline");
    private readonly Option<string> _output = Describe<string>(
        "--output",
        "FILE",
        "Also write a .gpkg, .shp, .fgb, .geojson or .csv: the results, or for fix the layers"
    );
    private readonly ReadingOptions _reading = new();
    private readonly Option<string[]> _parameters = Describe<string[]>("--param", "NAME=VALUE", "Set a parameter of the rules");
    private readonly Argument<string[]> _files = new("FILE") { Description = "Layers and feeds", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string> _newRules = Describe<string>("--rules", "FILE.topo", "The file to write; by default rules.topo");
    private readonly Option<bool> _skipBad = new("--skip-bad") { Description = "Skip and count bad rows and features instead of stopping" };
    private readonly Option<string> _state = Describe<string>(
        "--state",
        "FILE",
        "Resume from this snapshot if it exists, and save to it at the end, or every few seconds on a pipe"
    );
    private readonly Option<bool> _allowLoss = new("--allow-loss")
    {
        Description = "Resume even if the state has layers or fields that the rules no longer have",
    };
    private readonly Option<FeedOrder> _order = Describe<FeedOrder>(
        "--order",
        "time|arrival",
        "Sort a feed given as NAME=FILE by time, which is the default, or take its rows as they come"
    );
    private readonly Option<ClockSource> _clock = Describe<ClockSource>(
        "--clock",
        "feed|wall",
        "Take each evaluation's time from the rows, which is the default, or from this machine"
    );
    private readonly Option<string> _idle = Describe<string>(
        "--idle",
        "DURATION",
        "Print a timestamp's events once a pipe has been quiet this long, such as 500ms or 2s"
    );
    private readonly Option<bool> _details = new("--details") { Description = "Add both sides' fields, the position and the time inside" };
    private readonly Option<string> _accept = Describe<string>("--accept", "FILE", "Leave out the violations that this file accepts");
    private readonly Option<string> _writeAccepted = Describe<string>(
        "--write-accepted",
        "FILE",
        "Write today's violations as GeoJSON for --accept, keeping any notes in it"
    );
    private readonly Option<string> _out = Describe<string>(
        "--out",
        "FOLDER",
        "Receives each changed layer in the format that it came in, and changes.geojson"
    );
    private readonly Option<MergeTarget> _merge = Describe<MergeTarget>(
        "--merge",
        "border|largest|smallest",
        "The neighbour that gets a gap or an overlap; by default the one with the longest shared border"
    );
    private readonly Option<string> _maxArea = Describe<string>("--max-area", "AREA", "Leave larger faults for a person; by default 10m2");
    private readonly Option<bool> _code = new("--code") { Description = "Also print the generated C#" };

    public static int Run(string[] arguments, Terminal terminal)
    {
        terminal = terminal with { SecretUrls = Secrets.In(arguments) };
        try
        {
            using var output = new StreamWriter(terminal.Output, leaveOpen: true);
            var parsed = new CommandLine(terminal).Commands().Parse(arguments, new() { ResponseFileTokenReplacer = null });
            if (parsed.Action is not ParseErrorAction)
            {
                return parsed.Invoke(
                    new()
                    {
                        Output = output,
                        Error = terminal.Error,
                        EnableDefaultExceptionHandler = false,
                    }
                );
            }

            terminal.Say($"error: {parsed.Errors[0].Message}\nSee 'topo --help'.");
        }
        catch (OperationCanceledException)
        {
            return Interrupted;
        }
        catch (Exception fault) when (fault is UserException or InvalidRuleException or IOException or UnauthorizedAccessException)
        {
            terminal.Say($"error: {Terminal.Printable(fault.Message)}");
        }

        return BadInput;
    }

    public static Option<T> Describe<T>(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    private RootCommand Commands()
    {
        Command run = new("run", "Load the layers, replay the feeds and print every enter and exit")
        {
            _rules,
            _layers,
            _feeds,
            _state,
            _allowLoss,
            _order,
            _clock,
            _idle,
            _details,
        };
        Command check = new("check", "Load the layers and print the violations of the forbid rules")
        {
            _rules,
            _layers,
            _accept,
            _writeAccepted,
        };
        Command fix = new("fix", "Mend the violations that have a known mend, write the result, and print what is left")
        {
            _rules,
            _layers,
            _out,
            _accept,
            _merge,
            _maxArea,
        };
        Command explain = new("explain", "Print the diagnostics and each rule's plan") { _rules, _code };
        Command init = new("init", "Look at files, write rules that fit them, and print the command that runs those") { _files, _newRules };
        Array.ForEach(_reading.All, init.Add);
        foreach (var option in (Option[])[_parameters, _format, _output, _report, _skipBad, .. _reading.All])
        {
            run.Add(option);
            check.Add(option);

            // A record that was skipped would be missing from the output.
            if (option != _skipBad)
                fix.Add(option);
        }

        init.SetAction(parsed => WithinMemory(parsed.GetRequiredValue(_files), InitFrom(parsed).Execute));
        run.SetAction(parsed => WithRules(parsed, rules => new RunCommand(RequestFrom(parsed), rules, terminal).Execute()));
        check.SetAction(parsed => WithRules(parsed, rules => CheckCommand.Execute(RequestFrom(parsed), rules, terminal)));
        fix.SetAction(parsed => WithRules(parsed, rules => FixFrom(parsed, rules).Execute()));
        explain.SetAction(parsed =>
            WithRules(parsed, rules => ExplainCommand.Execute(rules, parsed.GetValue(_code), terminal), showNotes: true)
        );

        var root = new RootCommand("Try spatial rules on your own files.")
        {
            init,
            run,
            check,
            fix,
            explain,
            DeclareServe(),
            DeclareTest(),
            DeclareWhy(),
            DeclareFormat(),
            DeclareLanguageServer(),
        };
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((SynchronousCommandLineAction)help.Action!);
        return root;
    }

    private Command DeclareServe()
    {
        var serving = new ServeOptions();
        Command serve = new("serve", "Run the rules as a server, with tracker apps, webhooks and a live map")
        {
            _rules,
            _layers,
            _parameters,
        };
        Array.ForEach([.. serving.All, .. _reading.All], serve.Add);
        serve.SetAction(parsed =>
        {
            var request = RequestFrom(parsed) with { LeavesLayersOpen = true };
            return WithRules(parsed, _ => new ServeCommand(request, serving.From(parsed), serving.UrlsFrom(parsed), terminal).Execute());
        });
        return serve;
    }

    private Command DeclareTest()
    {
        var scenarios = new Argument<string[]>("SCENARIO")
        {
            Description = "Feeds of JSON lines with \"expect\" lines, or folders of them",
            Arity = ArgumentArity.OneOrMore,
        };
        Command test = new("test", "Run scenarios, and show how their events differ from those that they expect")
        {
            _rules,
            scenarios,
            _layers,
            _parameters,
        };
        Array.ForEach(_reading.All, test.Add);
        test.SetAction(parsed =>
            WithRules(parsed, rules => new TestCommand(RequestFrom(parsed), rules, terminal).Execute(parsed.GetRequiredValue(scenarios)))
        );
        return test;
    }

    private Command DeclareWhy()
    {
        var name = new Argument<string>("RULE") { Description = "The rule's name" };
        var ids = new Argument<string[]>("ID") { Description = "The feature, or the source and the target", Arity = new(1, 2) };
        var at = Describe<string>("--at", "TIME", "Play the feeds up to this time; by default to their ends");
        Command why = new("why", "Say why a rule does or does not match a pair")
        {
            _rules,
            name,
            ids,
            at,
            _layers,
            _feeds,
            _parameters,
            _order,
            _skipBad,
        };
        Array.ForEach(_reading.All, why.Add);
        why.SetAction(parsed =>
        {
            var request = RequestFrom(parsed);
            if (parsed.GetValue(at) is { } time)
            {
                request = request with
                {
                    Until = Instants.Parse(time) ?? throw new UserException("--at takes a time such as 2024-01-31T12:00:00Z."),
                };
            }

            return WithRules(parsed, rules =>
                new WhyCommand(request, rules, terminal).Execute(parsed.GetRequiredValue(name), parsed.GetRequiredValue(ids))
            );
        });
        return why;
    }

    private Command DeclareFormat()
    {
        var paths = new Argument<string[]>("RULES.topo")
        {
            Description = "Rule files, or folders of them",
            Arity = ArgumentArity.OneOrMore,
        };
        var onlyCheck = new Option<bool>("--check") { Description = "Change nothing, and exit with 1 if a file would change" };
        Command format = new("format", "Format rule files, keeping their comments") { paths, onlyCheck };
        format.SetAction(parsed => new FormatCommand(parsed.GetValue(onlyCheck), terminal).Execute(parsed.GetRequiredValue(paths)));
        return format;
    }

    private Command DeclareLanguageServer()
    {
        Command lsp = new("lsp", "Serve an editor over the standard streams") { new Option<bool>("--stdio") { Hidden = true } };
        lsp.SetAction(_ =>
        {
            using var server = new LanguageServer(terminal);
            return server.Execute(terminal.Interruption);
        });
        return lsp;
    }

    private int WithRules(ParseResult parsed, Func<CompiledRules, int> execute, bool showNotes = false)
    {
        var file = RuleFile.Read(parsed.GetRequiredValue(_rules));
        var rules = RuleCache.GetOrCompile(file);
        foreach (var diagnostic in rules.Diagnostics.Where(diagnostic => showNotes || diagnostic.Severity != "info"))
            terminal.Say(file.Show(diagnostic));
        string[] files =
        [
            .. new[] { _layers, _feeds }
                .SelectMany(option => parsed.GetValue(option) ?? [])
                .Select(argument => NamedFile.Parse(argument).Path),
        ];
        return rules.Assembly.Length == 0 ? BadInput : WithinMemory(files, () => execute(rules));
    }

    /// <summary>By the time that this catches it, all that the command held is garbage, so there is room for a message.</summary>
    private static int WithinMemory(string[] files, Func<int> execute)
    {
        try
        {
            return execute();
        }
        catch (Exception fault) when (fault.GetBaseException() is OutOfMemoryException || fault.InnerException is OutOfMemoryException)
        {
            long available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20;
            throw new UserException(
                $"Out of memory: {available:N0} MB is not enough for {string.Join(", ", files)}. Give the tool more, or split the data."
            );
        }
    }

    private InitCommand InitFrom(ParseResult parsed) =>
        new(parsed.GetRequiredValue(_files), _reading.From(parsed), terminal)
        {
            RulesPath = parsed.GetValue(_newRules) ?? "rules.topo",
            GivenOptions = _reading.Repeat(parsed),
        };

    private FixCommand FixFrom(ParseResult parsed, CompiledRules rules) =>
        new(RequestFrom(parsed) with { OutputHoldsLayers = true }, rules, terminal)
        {
            Folder = parsed.GetValue(_out),
            Merge = parsed.GetValue(_merge),
            MaxArea = parsed.GetValue(_maxArea),
        };

    private Request RequestFrom(ParseResult parsed)
    {
        var reading = _reading.From(parsed) with { SortsFeeds = parsed.GetValue(_order) == FeedOrder.Time };
        var format = parsed.GetValue(_format) ?? (terminal.OutputIsTerminal ? OutputFormat.Table : OutputFormat.Ndjson);
        return new(parsed.GetRequiredValue(_rules), Files(_layers), Files(_feeds), reading, format)
        {
            Report = parsed.GetValue(_report),
            Output = parsed.GetValue(_output),
            Parameters = ReadOptions.ParsePairs(_parameters, parsed.GetValue(_parameters)),
            State = parsed.GetValue(_state),
            AllowLoss = parsed.GetValue(_allowLoss),
            SkipBad = parsed.GetValue(_skipBad),
            Order = parsed.GetValue(_order),
            Clock = parsed.GetValue(_clock),
            Idle = parsed.GetValue(_idle) is { } idle ? Durations.Parse(idle, _idle.Name) : null,
            Details = parsed.GetValue(_details),
            Accept = parsed.GetValue(_accept),
            WriteAccepted = parsed.GetValue(_writeAccepted),
        };

        NamedFile[] Files(Option<string[]> option) => [.. (parsed.GetValue(option) ?? []).Select(NamedFile.Parse)];
    }

    private sealed class HelpWithExamples(SynchronousCommandLineAction help) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            int status = help.Invoke(parseResult);
            parseResult.InvocationConfiguration.Output.WriteLine(Examples);
            return status;
        }
    }
}
