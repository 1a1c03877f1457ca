namespace TopologyDsl.Cli;

/// <summary>A file's columns, as one layer sees them. A column is an index, and -1 is none.</summary>
internal sealed class Header(InputFile file, LayerView layer)
{
    /// <summary>Past these, only the usual names count, so that a file whose every record has new names stays quick.</summary>
    public const int MostColumnsWeighed = 300;

    /// <summary>dBase cuts names to this length.</summary>
    private const int ShapefileNameLength = 10;

    private readonly List<string> _plain = [];

    public InputFile File => file;

    public LayerView Layer => layer;

    public Lookahead Data { get; } = new(file);

    public int Count => _plain.Count;

    public string Available => Names.Count == 0 ? "It has no columns." : $"It has: {string.Join(", ", Names.Take(30))}.";

    private List<string> Names => file.Source.Columns;

    private HashSet<string> Wanted =>
        field ??= [
            .. Enum.GetValues<Role>().SelectMany(role => ColumnNames.For(role, layer.Name)),
            .. layer.Fields.SelectMany(NamesOf),
            .. file.Options.Columns.Values.Select(ColumnNames.Plain),
        ];

    /// <summary>Takes in the columns that have appeared since the last call.</summary>
    /// <returns>Whether any of them could play a part.</returns>
    public bool Grow()
    {
        bool matters = false;
        while (_plain.Count < Names.Count)
        {
            _plain.Add(ColumnNames.Plain(Names[_plain.Count]));
            matters |=
                Wanted.Contains(_plain[^1])
                || (Count <= MostColumnsWeighed && file.Source.IsFlat && ColumnWords.MayHaveRole(Names[Count - 1]));
        }
        return matters;
    }

    public string NameOf(int column) => column == Lookahead.BuiltInId ? "id" : Names[column];

    public string PlainOf(int column) => _plain[column];

    /// <summary>The column that the user chose for a role or field, if they did.</summary>
    public string? Chosen(string role) =>
        file.Options.Columns.GetValueOrDefault($"{layer.Name}.{role}") ?? file.Options.Columns.GetValueOrDefault(role);

    public int Find(Role role) => Find(role.ToString().ToLowerInvariant(), ColumnNames.For(role, layer.Name));

    public int Find(Field wanted) => Find(wanted.Name, NamesOf(wanted));

    /// <summary>The columns with these plain names, in their order, that no field has claimed.</summary>
    public int[] FreeColumns(IEnumerable<string> names) =>
        [.. names.Select(name => _plain.IndexOf(name)).Where(column => column >= 0 && IsFree(column)).Distinct()];

    public IEnumerable<int> FreeColumns() => Enumerable.Range(0, Math.Min(Count, MostColumnsWeighed)).Where(IsFree);

    public int Find(string role, string[] usualNames)
    {
        string? chosen = Chosen(role);
        int exact = Names.IndexOf(chosen ?? role);
        if (
            exact >= 0
            && Names.LastIndexOf(chosen ?? role) == exact
            && (chosen is not null || usualNames.FirstOrDefault() == _plain[exact])
        )
        {
            return exact;
        }

        foreach (string name in chosen is null ? usualNames : [ColumnNames.Plain(chosen)])
        {
            int first = name.Length == 0 ? -1 : _plain.IndexOf(name);
            int last = _plain.LastIndexOf(name);
            if (first >= 0 && first != last && !file.Source.HasGeometry)
            {
                throw new UserException(
                    $"{file.Source.Path}: columns {first + 1} and {last + 1} are both called '{Names[first]}'. Rename one."
                );
            }

            if (first >= 0)
                return first;
        }
        return -1;
    }

    /// <summary>The option that gives a column its role in this layer.</summary>
    public string Option(string role, int column) => $"--column {layer.Name}.{role}={NameOf(column)}";

    /// <summary>For columns that the data cannot choose between.</summary>
    public UserException Doubt(string problem, string advice) => new($"{file.Source.Path}: {problem}. Choose with {advice}.");

    public string List(IEnumerable<int> columns) => string.Join(" and ", columns.Select(column => $"'{NameOf(column)}'"));

    private static string[] NamesOf(Field wanted) =>
        [ColumnNames.Plain(wanted.Name), ColumnNames.Plain(wanted.Name[..Math.Min(wanted.Name.Length, ShapefileNameLength)])];

    private bool IsFree(int column) =>
        !layer.Fields.Any(each => Find(each) == column) && !(Chosen(nameof(Role.Received)) is not null && Find(Role.Received) == column);
}
