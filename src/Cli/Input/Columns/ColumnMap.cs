namespace TopologyDsl.Cli;

/// <summary>Which of a file's columns plays each role and fills each field of one layer; -1 for none.</summary>
internal sealed class ColumnMap
{
    private readonly Header _header;
    private readonly int[] _roles;
    private readonly string?[] _chosen;
    private readonly CoordinateColumns _coordinates;
    private bool? _holdsDegrees;

    public ColumnMap(Header header)
    {
        _header = header;
        var file = header.File;
        _roles = Array.ConvertAll(Enum.GetValues<Role>(), header.Find);
        _chosen = Array.ConvertAll(Enum.GetNames<Role>(), header.Chosen);
        Fields = [.. header.Layer.Fields.Select(header.Find)];
        Values = new object?[Fields.Length];
        ReceivedIsField = header.Layer.Fields.Any(field => ColumnNames.Plain(field.Name) == "received");
        MayOnlyUpdateFields = file.IsFeed && Array.Exists(Fields, column => column >= 0) && header.Layer.MayHaveFeatures;

        _coordinates = CoordinateColumns.Choose(header, MayOnlyUpdateFields || file.Layer is null);
        _roles[(int)Role.X] = _coordinates.X;
        _roles[(int)Role.Y] = _coordinates.Y;
        Time = file.IsFeed ? TimeColumn.Choose(header) : TimeColumn.None;
        if (file.IsFeed)
            _roles[(int)Role.Time] = Time.Column;
        if (Chosen(Role.Id) is null && !file.Options.Ids.ContainsKey(header.Layer.Name))
            (_roles[(int)Role.Id], UsesBuiltInId) = file.IsFeed ? IdColumn.OfFeed(header) : IdColumn.OfLayer(header);
    }

    public Header Header => _header;

    /// <summary>The layer has a field of that name, which keeps it.</summary>
    public bool ReceivedIsField { get; }

    public bool MayOnlyUpdateFields { get; }

    public bool UsesBuiltInId { get; } = true;

    public int[] Fields { get; }

    /// <summary>Room for the values of one record's fields.</summary>
    public object?[] Values { get; }

    public TimeColumn Time { get; }

    public bool IsNamedForDegrees => _coordinates.AreNamedForDegrees;

    /// <summary>The coordinate columns are named for longitude and latitude, and their values can be.</summary>
    public bool HoldsDegrees => _holdsDegrees ??= IsNamedForDegrees && _coordinates.CanBeDegrees(_header);

    public int this[Role role] => _roles[(int)role];

    /// <summary>The column that the user chose, if they did.</summary>
    public string? Chosen(Role role) => _chosen[(int)role];
}
