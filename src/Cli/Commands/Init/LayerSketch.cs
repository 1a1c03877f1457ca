using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>The facts of a coordinate system, which outlast the reading of its file.</summary>
internal sealed record SystemSketch(string Name, bool IsGeographic, double? MetersPerUnit, bool StretchesLengths);

/// <summary>What a look through one file shows of the layer that it could fill.</summary>
internal sealed class LayerSketch
{
    private const int MostFields = 12;

    private readonly Dictionary<int, FieldSketch> _columns = [];
    private readonly HashSet<Dimension> _dimensions = [];
    private readonly Envelope _extent = new();
    private readonly HashSet<object> _ids = [];
    private bool _hasMultiPoints;
    private long _timed;
    private DateTimeOffset? _latest;
    private bool _isInOrder = true;

    /// <param name="file">Open on a layer that takes any shape.</param>
    public LayerSketch(InputFile file)
    {
        Name = file.Layer!.Name;
        Path = file.Path;
        Table = file.Options.Tables.GetValueOrDefault(Name);
        var reader = new UpdateReader(file) { KeepsCoordinates = true };
        var gate = new RecordGate(skipsBad: true, file.Terminal);
        string? system = file.Options.Systems.GetValueOrDefault(Name);
        while (gate.Advance(reader))
        {
            file.Terminal.Interruption.ThrowIfCancellationRequested();
            Add(reader);
            system ??= reader.StatedSystem ?? (reader.AsWritten is null && reader.Columns.HoldsDegrees ? SystemText.Wgs84 : null);
        }

        if (system is not null && file.Inputs.Frame.Parse(system) is { } stated)
            System = new(stated.Name, stated.IsGeographic, stated.IsGeographic ? null : stated.MetersPerUnit, stated.StretchesLengths);
        HasBadRecords = gate.Skipped > 0;
        bool isOfPoints = Shape == "point" && _timed == Records && Records > 1;
        FollowsOneThing = isOfPoints && reader.Numbered == Records && _isInOrder;
        IsFeed = isOfPoints && (_ids.Count < Records || FollowsOneThing);
        MayBeFeed = Shape == "point" || reader.Source is XmlSource;
        HasRepeatedIds = _ids.Count < Records && _ids.Count > 1;
        SeemsToFollowThings =
            HasRepeatedIds || reader.Source.Columns.Select(ColumnNames.Plain).Intersect(["deviceid", "vehicleid", "mmsi", "imei"]).Any();
    }

    public string Name { get; }

    public string Path { get; }

    public string? Table { get; }

    public long Records { get; private set; }

    public SystemSketch? System { get; }

    public bool IsFeed { get; }

    /// <summary>It is a log with times but no ids.</summary>
    public bool FollowsOneThing { get; }

    public bool HasRepeatedIds { get; }

    public bool MayBeFeed { get; }

    public bool SeemsToFollowThings { get; }

    public bool HasBadRecords { get; }

    public bool IsInDegrees => System?.IsGeographic ?? (_extent.IsNull || new Envelope(-360, 360, -90, 90).Covers(_extent));

    public string Shape =>
        _dimensions.ToArray() switch
        {
            [Dimension.Point] when !_hasMultiPoints => "point",
            [Dimension.Curve] => "line",
            [Dimension.Surface] => "polygon",
            _ => "geometry",
        };

    public IEnumerable<FieldSketch> Fields =>
        _columns.Values.Where(column => column.Name is not null).DistinctBy(column => ColumnNames.Plain(column.Name!)).Take(MostFields);

    private void Add(UpdateReader reader)
    {
        Records++;
        _ids.Add(reader.Update.Key);
        if (reader.Update.Time is { } time)
        {
            _timed++;
            _isInOrder &= !(time < _latest);
            _latest = time;
        }

        Geometry[] parts = [.. Geometries.PartsOf(reader.Update.Geometry)];
        _hasMultiPoints |= parts.Length > 1;
        foreach (var part in parts)
        {
            _dimensions.Add(part.Dimension);
            _extent.ExpandToInclude(part.EnvelopeInternal);
        }

        var source = reader.Source;
        var map = reader.Columns;
        for (int column = 0; column < Math.Min(source.Columns.Count, Header.MostColumnsWeighed); column++)
        {
            bool hasRole =
                column == map[Role.Id]
                || column == map[Role.X]
                || column == map[Role.Y]
                || column == map[Role.Time]
                || column == map[Role.Geometry]
                || column == map.Time.Date;
            if (hasRole || source.Columns[column].Length == 0)
                continue;
            if (!_columns.TryGetValue(column, out var sketch))
                _columns[column] = sketch = new(source.Columns[column]);
            sketch.Add(source[column]);
        }
    }
}
