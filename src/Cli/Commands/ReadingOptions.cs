using System.CommandLine;

namespace TopologyDsl.Cli;

/// <summary>The options that say how to read files. Every command that reads any has them.</summary>
internal sealed class ReadingOptions
{
    private readonly Option<string[]> _columns = CommandLine.Describe<string[]>(
        "--column",
        "[LAYER.]ROLE=COLUMN",
        "Name the column for id, x, y, z, floor, ceiling, time, received, geometry or a field"
    );
    private readonly Option<string[]> _tables = CommandLine.Describe<string[]>(
        "--table",
        "LAYER=TABLE",
        "Choose among the tables, sheets or files that a source holds"
    );
    private readonly Option<string[]> _systems = CommandLine.Describe<string[]>(
        "--crs",
        "[LAYER=]CODE",
        "State a layer's coordinate system, such as EPSG:27700 or a .prj file; with no layer, choose the plane"
    );
    private readonly Option<string[]> _ids = CommandLine.Describe<string[]>(
        "--id",
        "LAYER=ID",
        "Name the one thing that a log with no ids follows"
    );
    private readonly Option<DateOrder?> _dateOrder = CommandLine.Describe<DateOrder?>(
        "--date-order",
        "dmy|mdy",
        "How to read a date such as 01/02/2024"
    );
    private readonly Option<DecimalMark?> _decimal = CommandLine.Describe<DecimalMark?>(
        "--decimal",
        "point|comma",
        "How to read a number such as 1,234"
    );
    private readonly Option<string> _encoding = CommandLine.Describe<string>(
        "--encoding",
        "NAME",
        "The encoding of files that do not state theirs, such as windows-1250"
    );

    public Option[] All => [_columns, _tables, _systems, _ids, _dateOrder, _decimal, _encoding];

    public ReadOptions From(ParseResult parsed)
    {
        var systems = (parsed.GetValue(_systems) ?? []).ToLookup(argument => NamedFile.Parse(argument).Layer is not null);
        if (systems[false].Count() > 1)
            throw new UserException("--crs names one plane. To state a file's system, write --crs LAYER=CODE.");

        var encoding = parsed.GetValue(_encoding) is { } name
            ? TextInput.EncodingNamed(name) ?? throw new UserException($"There is no encoding '{name}'. Try utf-8 or windows-1252.")
            : null;
        return new(Pairs(_columns), Pairs(_tables), parsed.GetValue(_dateOrder), parsed.GetValue(_decimal), encoding)
        {
            Systems = ReadOptions.ParsePairs(_systems, [.. systems[true]]).ToDictionary(pair => pair.Key, pair => SystemIn(pair.Value)),
            Plane = systems[false].Select(SystemIn).FirstOrDefault(),
            Ids = Pairs(_ids),
        };

        Dictionary<string, string> Pairs(Option<string[]> option) => ReadOptions.ParsePairs(option, parsed.GetValue(option));
    }

    /// <summary>Those that were given, to be given again.</summary>
    public string[] Repeat(ParseResult parsed) =>
        [
            .. from option in All
            from value in parsed.GetResult(option)?.Tokens ?? []
            from word in new[] { option.Name, value.Value }
            select word,
        ];

    private static string SystemIn(string argument) =>
        File.Exists(argument) && new FileInfo(argument).Length < 1 << 20 ? File.ReadAllText(argument) : argument;
}
