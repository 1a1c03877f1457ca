using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>Names the layers that files could fill, and looks through each.</summary>
internal sealed partial class FileSketcher(ReadOptions options, Terminal terminal)
{
    private readonly HashSet<string> _taken = [];

    /// <summary>A file with several tables gives a layer for each.</summary>
    public LayerSketch[] Sketch(NamedFile file)
    {
        if (!DatabaseUrl.IsOne(file.Path) && !Path.Exists(file.Path))
            throw new UserException($"There is no file '{file.Path}'.");
        if (InputFile.IsPipe(file.Path))
            throw new UserException($"'{file.Path}' must be a file, and not empty.");

        string name = FreeName(file.Layer ?? StemOf(file.Path));
        if (options.Tables.ContainsKey(name) || TablesOf(file.Path) is not { Length: > 0 } tables)
            return [Sketch(file.Path, name, options)];

        _taken.Remove(ColumnNames.Plain(name));
        return
        [
            .. from table in tables
            let layer = FreeName(table)
            select Sketch(file.Path, layer, options with { Tables = new() { [layer] = table } }),
        ];
    }

    private static string StemOf(string path) =>
        DatabaseUrl.IsOne(path)
            ? new DatabaseUrl(path).Table?.Split('.')[^1] ?? "features"
            : Path.GetFileName(Path.TrimEndingDirectorySeparator(path)).Split('.')[0];

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex Gaps();

    private string FreeName(string wish)
    {
        string unaccented = string.Concat(
            wish.Normalize(NormalizationForm.FormD).Where(c => char.GetUnicodeCategory(c) != UnicodeCategory.NonSpacingMark)
        );
        string name = Gaps().Replace(unaccented[..Math.Min(60, unaccented.Length)], "_").Trim('_');
        if (!RuleCompiler.Accepts($"space planar layer {name}: polygon forbid Any: {name} as a overlaps {name} as b"))
            name = $"the_{(name.Length == 0 ? "layer" : name)}";
        return Enumerable
            .Range(1, int.MaxValue - 1)
            .Select(n => n == 1 ? name : $"{name}{n}")
            .First(each => _taken.Add(ColumnNames.Plain(each)));
    }

    /// <returns>None if it has only one.</returns>
    private string[] TablesOf(string path)
    {
        try
        {
            Look(new(path, StandIn("any_table"), IsFeed: false), options, file => file.Source.MoveNext());
        }
        catch (UserException refusal) when (refusal.Tables.Length > 0)
        {
            return refusal.Tables;
        }
        catch (BadRecordException)
        {
            // The sketch counts it.
        }
        return [];
    }

    private LayerSketch Sketch(string path, string name, ReadOptions reading)
    {
        var plan = new InputPlan(path, StandIn(name), IsFeed: false);
        var asLayer = Look(plan, reading, file => new LayerSketch(file));
        try
        {
            return asLayer.MayBeFeed && Look(plan with { IsFeed = true }, reading, file => new LayerSketch(file)) is { IsFeed: true } asFeed
                ? asFeed
                : asLayer;
        }
        catch (UserException) when (!asLayer.SeemsToFollowThings)
        {
            // Places often have several dates, which leave only a feed in doubt.
            return asLayer;
        }
    }

    private static LayerView StandIn(string name) => LayerView.Of(new GeometryLayer<string>(new TopologyEngine(Space.Geographic), name));

    /// <summary>Warnings are left for the run to give.</summary>
    private T Look<T>(InputPlan plan, ReadOptions reading, Func<InputFile, T> look)
    {
        var quiet = new Terminal(Stream.Null, Stream.Null, TextWriter.Null, terminal.Interruption);
        using var inputs = new Inputs(
            [plan],
            new Dictionary<string, LayerView> { [plan.Layer!.Name] = plan.Layer },
            Space.Geographic,
            reading,
            quiet
        );
        using var file = new InputFile(plan, inputs);
        T result = default!;
        terminal.WithProgress($"Looking through {plan.Path}", () => file.Progress, sharesScreen: false, () => result = look(file));
        return result;
    }
}
