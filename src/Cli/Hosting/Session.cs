using System.Diagnostics;

namespace TopologyDsl.Cli;

/// <summary>
/// What <c>run</c> and <c>check</c> share: the engine, the files that fill it, the count of bad records and the closing summary.
/// </summary>
internal sealed class Session : IDisposable
{
    private const int MostSkipsShown = 10;

    private readonly Request _request;
    private readonly Terminal _terminal;
    private readonly Dictionary<string, LayerView> _layers;
    private readonly List<InputFile> _files = [];
    private readonly List<UpdateReader> _feeds = [];
    private readonly HtmlReport? _report;
    private readonly long _started = Stopwatch.GetTimestamp();
    private long _skipped,
        _loaded;
    private bool _warnedOfInvalid;

    public Session(Request request, CompiledRules rules, Terminal terminal)
    {
        (_request, _terminal, Engine) = (request, terminal, rules.Start());
        _layers = Engine.GetLayers().ToDictionary(layer => layer.Name, LayerView.Of);
        Rules = [.. Engine.GetRules().Select(rule => RuleView.Of(Engine, rule, _layers))];
        CheckRequest();
        _report = request.Report is null ? null : new(request.Report, Path.GetFileName(request.Rules));
    }

    public TopologyEngine Engine { get; }

    public RuleView[] Rules { get; }

    public long FeedRecords { get; set; }

    public bool CanLoseFeatures => _layers.Values.Any(layer => layer.Layer.Options.Expire is not null || layer.Layer is PolygonizedLayer);

    public void Resume()
    {
        if (_request.State is not { } path)
            return;
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
            throw new UserException($"The state cannot be kept in '{path}': name a file in a folder that exists.");
        try
        {
            var report = File.Exists(path) ? Engine.Load(path, _request.AllowLoss) : new([], []);
            foreach (string difference in report.Losses.Concat(report.Changes))
                _terminal.Warn($"{path}: {difference}");
        }
        catch (SnapshotException refusal)
        {
            throw new UserException($"{path}: {refusal.Message.Replace("allow the loss", "add --allow-loss")}");
        }
    }

    /// <summary>A layer's files are the whole of it, so resumed features that they no longer have are removed.</summary>
    public void LoadLayers()
    {
        var places = new Dictionary<(LayerView, object), string>();
        foreach (var named in _request.Layers)
        {
            using var file = Open(named, isFeed: false);
            var reader = new UpdateReader(file, _layers);
            _terminal.WithProgress($"Reading {named.Path}", () => file.Progress, sharesScreen: false, () => Load(reader, places));
        }

        foreach (var layer in _request.State is null ? [] : _request.Layers.Select(named => _layers[named.Layer!]).Distinct())
            layer.RemoveAllBut(key => places.ContainsKey((layer, key)));
        WarnOfInvalid();
    }

    public Feed[] OpenFeeds() =>
        [
            .. _request.Feeds.Select(named =>
            {
                _files.Add(Open(named, isFeed: true));
                _feeds.Add(new(_files[^1], _layers));
                return new Feed(_files[^1], _feeds[^1]);
            }),
        ];

    public ResultSink OpenResults(ResultColumns columns) => new(_request.Format, columns, Rules, _terminal.Output, _report);

    /// <summary>Moves to the next good record.</summary>
    public bool Advance(UpdateReader reader)
    {
        while (true)
        {
            try
            {
                bool found = reader.MoveNext();
                if (reader.WasEmpty)
                    _terminal.Warn($"{reader.Source.Path} has no records.");
                return found;
            }
            catch (BadRecordException bad)
            {
                Skip(reader, bad.Message);
            }
        }
    }

    /// <returns>False if the record was bad, and skipped.</returns>
    public bool Apply(UpdateReader reader)
    {
        try
        {
            reader.Update.Layer?.Apply(reader.Update);
            return true;
        }
        catch (BadRecordException bad)
        {
            Skip(reader, bad.Message);
            return false;
        }
    }

    public void Finish(RuleView[] rules, string noun)
    {
        WarnOfInvalid();
        foreach (var feed in _feeds.Where(feed => feed.Numbered > 1))
        {
            _terminal.Warn(
                $"{feed.Source.Path}: {feed.Numbered:N0} records have no id, so each became a feature of its own. "
                    + "Name the ids with --column id=…."
            );
        }

        _report?.Write(Engine.Space, _layers.Values, rules, noun);

        long total = rules.Sum(rule => rule.Written),
            late = _layers.Values.Sum(layer => layer.Layer.LateCount);
        string counts = string.Join(", ", rules.Where(rule => rule.Written > 0).Select(rule => $"{rule.Info.Name} {rule.Written:N0}"));
        string?[] inputs =
        [
            Counted(_loaded, "feature"),
            _request.Feeds.Length > 0 ? Counted(FeedRecords, "update") : null,
            late > 0 ? $"{Counted(late, "late update")} ignored" : null,
            _skipped > 0 ? $"{Counted(_skipped, "bad record")} skipped" : null,
        ];
        string opening = _terminal.Interruption.IsCancellationRequested ? "Interrupted: " : "";
        string closing = _report is null ? "" : $" The report is {_request.Report}.";
        _terminal.Say(
            $"{opening}{Counted(total, noun)}{(total > 0 ? $" ({counts})" : "")} from {string.Join(", ", inputs.OfType<string>())}, "
                + $"in {Stopwatch.GetElapsedTime(_started).TotalSeconds:F2} s.{closing}"
        );
    }

    public void Dispose()
    {
        _files.ForEach(file => file.Dispose());
        Engine.Dispose();
    }

    private static string Counted(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    private void CheckRequest()
    {
        NamedFile[] files = [.. _request.Layers, .. _request.Feeds];
        if (Array.Find(_request.Layers, file => file.Layer is null) is { } unnamed)
        {
            throw new UserException(
                $"'--layer {unnamed.Path}' needs the layer's name, as in --layer {_layers.Keys.FirstOrDefault() ?? "NAME"}={unnamed.Path}."
            );
        }

        if (
            files
                .Select(file => file.Layer)
                .Concat(_request.Reading.Tables.Keys)
                .FirstOrDefault(name => name is not null && !_layers.ContainsKey(name)) is
            { } unknown
        )
        {
            throw new UserException($"The rules have no layer '{unknown}'. They have: {string.Join(", ", _layers.Keys)}.");
        }

        if (Array.Find(files, file => file.Layer is not null && _layers[file.Layer].Layer is PolygonizedLayer) is { } derived)
            throw new UserException($"The layer '{derived.Layer}' is derived from another, so it takes no file.");
        if (files.Count(file => file.Path == "-") > 1)
            throw new UserException("Standard input can be read only once.");
        if (Array.Find(files, file => file.Path != "-" && !Path.Exists(file.Path)) is { } missing)
            throw new UserException($"There is no file '{missing.Path}'.");
        if (
            _request.Report is { } report
            && files.Select(file => file.Path).Append(_request.Rules).Any(path => Path.GetFullPath(path) == Path.GetFullPath(report))
        )
        {
            throw new UserException($"The report would overwrite {report}, which is an input. Choose another name.");
        }

        var roles = _layers.Values.SelectMany(layer =>
            layer
                .Fields.Select(field => field.Name)
                .Concat(Enum.GetNames<Role>())
                .SelectMany(role => new[] { role, $"{layer.Name}.{role}" })
        );
        if (_request.Reading.Columns.Keys.Except(roles, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } role)
        {
            throw new UserException(
                $"In '--column {role}=…', that is neither a field nor one of id, x, y, z, floor, ceiling, time and geometry."
            );
        }

        foreach (
            var layer in _layers.Values.Where(layer =>
                layer.Layer is not PolygonizedLayer
                && !File.Exists(_request.State)
                && !files.Any(file => file.Layer is null || file.Layer == layer.Name)
            )
        )
        {
            _terminal.Warn($"No file was given for the layer '{layer.Name}'. Add --layer {layer.Name}=FILE.");
        }
    }

    private InputFile Open(NamedFile named, bool isFeed) =>
        new(named.Path, named.Layer is null ? null : _layers[named.Layer], isFeed, Engine.Space, _request.Reading, _terminal);

    private void Load(UpdateReader reader, Dictionary<(LayerView, object), string> places)
    {
        long nowhere = 0;
        while (Advance(reader))
        {
            _terminal.Interruption.ThrowIfCancellationRequested();
            var update = reader.Update;
            if (places.TryGetValue((update.Layer!, update.Key), out string? first))
            {
                Skip(
                    reader,
                    $"the id '{update.Key}' was already used at {first}. If another column holds the ids, name it with --column id=…"
                );
            }
            else if (Apply(reader))
            {
                places[(update.Layer!, update.Key)] = reader.Source.Place;
                (_loaded, nowhere) = (_loaded + 1, nowhere + (update is { Position: null, Geometry: null or { IsEmpty: true } } ? 1 : 0));
            }
        }

        if (nowhere > 0)
            _terminal.Warn($"{reader.Source.Path}: {Counted(nowhere, "feature")} with no geometry, kept as empty.");
    }

    private void Skip(UpdateReader reader, string reason)
    {
        string message = $"{reader.Source.Path}, {reader.Source.Place}: {reason}.";
        if (!_request.SkipBad)
            throw new UserException($"{message} To go on without it, add --skip-bad.");
        if (++_skipped <= MostSkipsShown)
            _terminal.Warn($"skipped {message}{(_skipped == MostSkipsShown ? " Any more are only counted." : "")}");
    }

    private void WarnOfInvalid()
    {
        string[] counts =
        [
            .. _layers
                .Values.Where(layer => layer.Layer.InvalidCount > 0)
                .Select(layer => $"{Counted(layer.Layer.InvalidCount, "invalid polygon")} in '{layer.Name}'"),
        ];
        if (counts.Length > 0 && !_warnedOfInvalid)
        {
            _terminal.Warn(
                $"{string.Join(", ", counts)}. Relations use the repaired form; 'forbid Broken: LAYER is invalid' shows the faults."
            );
        }

        _warnedOfInvalid |= counts.Length > 0;
    }
}
