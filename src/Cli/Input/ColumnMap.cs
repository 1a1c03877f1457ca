namespace TopologyDsl.Cli;

/// <summary>Which of a file's columns plays each role and fills each field of one layer; -1 for none.</summary>
internal sealed class ColumnMap
{
    /// <summary>dBase cuts names to this length.</summary>
    private const int ShapefileNameLength = 10;

    private readonly RecordSource _source;
    private readonly LayerView _layer;
    private readonly ReadOptions _options;
    private readonly string[] _plain;
    private readonly int[] _roles;

    public ColumnMap(RecordSource source, LayerView layer, ReadOptions options)
    {
        (_source, _layer, _options, _plain) = (source, layer, options, [.. source.Columns.Select(ColumnNames.Plain)]);
        _roles = [.. Enum.GetValues<Role>().Select(role => Find(role.ToString().ToLowerInvariant(), ColumnNames.For(role, layer.Name)))];
        Fields =
        [
            .. layer.Fields.Select(field =>
                Find(
                    field.Name,
                    [ColumnNames.Plain(field.Name), ColumnNames.Plain(field.Name[..Math.Min(field.Name.Length, ShapefileNameLength)])]
                )
            ),
        ];
        ReceivedIsField = layer.Fields.Any(field => ColumnNames.Plain(field.Name) == "received");
        ReceivedIsChosen = Chosen(nameof(Role.Received)) is not null;
        Date = this[Role.Time] >= 0 && _plain[this[Role.Time]] != "date" ? Array.IndexOf(_plain, "date") : -1;
    }

    /// <summary>The layer has a field of that name, which keeps it.</summary>
    public bool ReceivedIsField { get; }

    public bool ReceivedIsChosen { get; }

    public int ColumnCount => _plain.Length;

    public int[] Fields { get; }

    /// <summary>A column of dates, beside one that may hold only times of day.</summary>
    public int Date { get; }

    public int this[Role role] => _roles[(int)role];

    /// <summary>The column that the user chose for a role or field, if they did.</summary>
    public string? Chosen(string role) =>
        _options.Columns.GetValueOrDefault($"{_layer.Name}.{role}") ?? _options.Columns.GetValueOrDefault(role);

    public string Available =>
        _source.Columns.Count == 0 ? "It has no columns." : $"It has: {string.Join(", ", _source.Columns.Take(30))}.";

    private int Find(string role, string[] usualNames)
    {
        string? chosen = Chosen(role);
        int exact = _source.Columns.IndexOf(chosen ?? role);
        if (
            exact >= 0
            && _source.Columns.LastIndexOf(chosen ?? role) == exact
            && (chosen is not null || usualNames.FirstOrDefault() == _plain[exact])
        )
        {
            return exact;
        }

        foreach (string name in chosen is null ? usualNames : [ColumnNames.Plain(chosen)])
        {
            int first = name.Length == 0 ? -1 : Array.IndexOf(_plain, name),
                last = Array.LastIndexOf(_plain, name);
            if (first >= 0 && first != last && !_source.HasGeometry)
            {
                throw new UserException(
                    $"{_source.Path}: columns {first + 1} and {last + 1} are both called '{_source.Columns[first]}'. Rename one."
                );
            }

            if (first >= 0)
                return first;
        }

        return -1;
    }
}
