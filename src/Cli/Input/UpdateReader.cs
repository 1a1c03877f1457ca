using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>Turns a file's records into updates of typed layers, and says what is wrong with those that do not fit.</summary>
internal sealed class UpdateReader(InputFile file) : IUpdates
{
    private readonly IReadOnlyDictionary<string, LayerView> _layers = file.Inputs.Layers;
    private readonly Dictionary<LayerView, ColumnMap> _maps = [];
    private readonly Dictionary<int, string> _systems = [];
    private ColumnMap _map = null!;
    private string? _systemOfFile;
    private long _number;

    /// <summary>For those who only look at a file: the updates stay in its own system.</summary>
    public bool KeepsCoordinates { get; init; }

    public Placement Placement { get; } = new(file);

    /// <summary>What the file or the current geometry states.</summary>
    public string? StatedSystem { get; private set; }

    /// <summary>The current record's geometry as the file has it; null if it has none, or only coordinate columns.</summary>
    public Geometry? AsWritten { get; private set; }

    /// <summary>Those of the current record.</summary>
    public ColumnMap Columns => _map;

    public RecordSource Source => file.Source;

    public string Path => Source.Path;

    public string Place => Source.Place.ToString();

    public Update Update { get; } = new();

    /// <summary>The id of the current record, even if the rest of it is bad; null if that could not be read.</summary>
    public object? KeyRead { get; private set; }

    /// <summary>How many records had no id and were given their number.</summary>
    public long Numbered { get; private set; }

    public bool WasEmpty { get; private set; }

    /// <summary>In a table, the column that holds the geometry; otherwise -1.</summary>
    public int GeometryColumn => Source.HasGeometry ? -1 : _map[Role.Geometry];

    private CellValues Values => field ??= new(file, () => _map);

    public bool MoveNext()
    {
        _number++;
        KeyRead = null;
        bool found = MoveSource();
        WasEmpty = !found && _number == 1;
        if (!found)
        {
            CheckLateSystem();
            return false;
        }

        _systemOfFile = Source.CoordinateSystem;

        var layer = Update.Layer = FindLayer();
        if (layer is null)
        {
            var settings = ((JsonSource)Source).Record.Member("params");
            Update.Settings = settings.IsPresent() ? ParameterValues.Parse(_layers.Values.First().Layer.Engine, settings) : [];
            Update.Time = Values.Time(Source.BuiltIn(Role.Received)) ?? Values.Time(Source.BuiltIn(Role.Time));
            if (Update.Time is null && !settings.IsPresent())
                throw new BadRecordException("it has neither a \"layer\" nor a \"time\"");
            Update.Received = null;
            return true;
        }

        UseColumnsOf(layer);
        Update.Time = file.IsFeed ? ReadTime() : null;
        Update.Received = file.IsFeed ? Values.Time(ReadReceived()) : null;
        KeyRead = Update.Key = ReadKey(layer);
        Update.IsRemoval =
            Source.BuiltIn(Role.Remove) is { IsBlank: false } remove
            && (bool)Values.Field(remove, new("remove", FieldType.Bool, IsOptional: false))!;
        if (!Update.IsRemoval)
        {
            ReadShape(layer);
            ReadFields(layer);
        }

        return true;
    }

    /// <summary>Reads nothing but the times, and so goes through a file far faster than <see cref="MoveNext"/>.</summary>
    /// <returns>Whether no record is due before the one above it. Bad records are passed over.</returns>
    public bool IsInOrder(CancellationToken interruption)
    {
        DateTimeOffset? latest = null;
        string lastText = "";
        while (true)
        {
            interruption.ThrowIfCancellationRequested();
            try
            {
                _number++;
                if (!MoveSource())
                    return true;

                UseColumnsOf(file.Layer!);
                var received = ReadReceived();
                var cell = received.IsBlank ? Read(Role.Time) : received;
                if (cell.Typed is null && _map.Time.Date < 0 && cell.Text.SequenceEqual(lastText))
                    continue;

                lastText = cell.Text.ToString();
                var time = Values.Time(received) ?? ReadTime();
                if (time < latest)
                    return false;
                latest = time ?? latest;
                bool isDueByMember = received.IsBlank && _map.Chosen(Role.Time) is null && _map.Chosen(Role.Received) is null;
                if (Source is JsonSource json && isDueByMember && _map.Time.Date < 0 && !json.BuiltIn(Role.Time).IsBlank)
                    json.SkipRestOfTime();
            }
            catch (BadRecordException)
            {
                // The replay reports it, in its place.
            }
        }
    }

    private bool MoveSource() => Source.MoveNext() && (_number > 1 || !UnitsRow.IsOne(Source) || Source.MoveNext());

    /// <summary>A pipe may state its system after its features, which have been placed by then.</summary>
    private void CheckLateSystem()
    {
        if (_number == 1 || KeepsCoordinates || file.Layer is null || Source.CoordinateSystem == _systemOfFile)
            return;

        var used = Placement.Transformation;
        Placement.Decide(file.Layer, Source.CoordinateSystem, isInDegrees: false);
        if (Placement.Transformation != used && !(used.IsNone && Placement.Transformation.IsNone))
        {
            throw new UserException(
                $"{Path}: it states its coordinate system only after its features. State it beforehand with --crs {file.Layer.Name}=CODE."
            );
        }
    }

    /// <summary>A column gets this role only by being named for it, since many a file has a field of that name.</summary>
    private Cell ReadReceived()
    {
        if (_map.ReceivedIsField)
            return default;
        return _map.Chosen(Role.Received) is not null ? Read(Role.Received) : Source.BuiltIn(Role.Received);
    }

    private LayerView? FindLayer()
    {
        var named = file.IsFeed ? Source.BuiltIn(Role.Layer) : default;
        if (named.IsBlank)
        {
            bool isTick = file.IsFeed && Source is JsonSource { HasOnlyTime: true };
            return isTick
                ? null
                : file.Layer ?? throw new BadRecordException("it does not name its \"layer\". Add one, or give the feed as NAME=FILE");
        }

        if (!_layers.TryGetValue(named.ToString(), out var layer))
            throw new BadRecordException($"the rules have no layer {named.Quoted()}; they have {string.Join(", ", _layers.Keys)}");
        if (layer.IsDerived)
            throw new BadRecordException($"the layer '{layer.Name}' is derived from another, so it takes no updates");
        return file.Layer is null || file.Layer == layer
            ? layer
            : throw new BadRecordException($"it is for the layer '{layer.Name}', but the feed is for '{file.Layer.Name}'");
    }

    private void UseColumnsOf(LayerView layer)
    {
        if (_map?.Header.Layer == layer && _map.Header.Count == Source.Columns.Count)
            return;

        var header = _maps.TryGetValue(layer, out var map) ? map.Header : new(file, layer);
        if (header.Grow() || map is null)
            _maps[layer] = map = new(header);
        _map = map;
        if (!Source.HasGeometry)
            CheckTable(map);
    }

    /// <summary>What is wrong with a header is wrong with every row, so it stops the run even under <c>--skip-bad</c>.</summary>
    private void CheckTable(ColumnMap map)
    {
        bool hasShape = map[Role.Geometry] >= 0 || (map[Role.X] >= 0 && map[Role.Y] >= 0);
        bool onlyUpdatesFields = map[Role.X] < 0 && map[Role.Y] < 0 && map.MayOnlyUpdateFields;
        if (!hasShape && !onlyUpdatesFields)
        {
            throw new UserException(
                $"{Source.Path}: found no coordinate columns and no WKT column. "
                    + $"{map.Header.Available} Name them with --column x=… --column y=… or --column geometry=…."
            );
        }
    }

    private Cell Read(Role role)
    {
        int column = _map[role];
        if (_map.Chosen(role) is { } chosen)
        {
            // A member such as a GeoJSON feature's id has no column.
            if (
                column < 0
                && chosen.Equals(role.ToString(), StringComparison.OrdinalIgnoreCase)
                && Source.BuiltIn(role) is { IsBlank: false } member
            )
            {
                return member;
            }

            return column >= 0
                ? Source[column]
                : throw new BadRecordException($"it has no column '{chosen}'. {_map.Header.Available.TrimEnd('.')}");
        }

        if (Source.HasGeometry && (role != Role.Id || _map.UsesBuiltInId) && Source.BuiltIn(role) is { IsBlank: false } builtIn)
            return builtIn;
        return column >= 0 ? Source[column] : default;
    }

    private DateTimeOffset? ReadTime() =>
        Read(Role.Time) is var time && _map.Time.Date >= 0 && TimeParser.IsTimeOfDay(time.Text)
            ? Values.Time(Cell.OfText(TimeParser.Joined(Source[_map.Time.Date].ToString(), time.Text.ToString())))
            : Values.Time(time, _map.Time.Unit);

    private object ReadKey(LayerView layer)
    {
        if (file.Options.Ids.Count > 0 && file.Options.Ids.TryGetValue(layer.Name, out string? given))
            return Values.Key(Cell.OfText(given), layer.KeyType);

        var id = Read(Role.Id);
        if (!id.IsBlank)
            return Values.Key(id, layer.KeyType);
        if (_map[Role.Id] >= 0 && !Source.HasGeometry)
            throw new BadRecordException($"its id ('{Source.Columns[_map[Role.Id]]}') is empty");
        if (file.Layer is null || layer.KeyType == typeof(Guid))
            throw new BadRecordException("it has no id");
        Numbered++;
        return Values.Key(Cell.Of(_number), layer.KeyType);
    }

    private void ReadShape(LayerView layer)
    {
        bool is3D = layer.Shape == ShapeKind.Point3D;
        bool isVolume = layer.Shape == ShapeKind.Volume;
        var geometry = Source.HasGeometry ? Source.ReadGeometry() : null;
        if (
            geometry is null
            && _map[Role.Geometry] >= 0
            && Read(Role.Geometry) is { IsBlank: false } text
            && !CellValues.MeansMissing(text)
        )
        {
            geometry = Geometries.FromText(text.ToString().Trim());
        }

        AsWritten = geometry;
        StatedSystem = geometry is { SRID: > 0 } ? SystemOf(geometry.SRID) : Source.CoordinateSystem;
        (Update.Geometry, Update.Position) = (geometry is null ? null : Update.Unwrapped(geometry, layer.Shape), null);
        (Update.Floor, Update.Ceiling) = isVolume
            ? (Values.Number(Read(Role.Floor), "floor"), Values.Number(Read(Role.Ceiling), "ceiling"))
            : (null, null);
        double z = is3D ? Values.Number(Read(Role.Z), "altitude") ?? double.NaN : 0;
        if (Update.Geometry is Point { IsEmpty: false } point && layer.HoldsPoints)
        {
            (Update.Geometry, Update.Position) = (
                null,
                (point.X, point.Y, is3D && !double.IsNaN(point.Z) && (point.Z != 0 || double.IsNaN(z)) ? point.Z : z)
            );
        }
        else if (geometry is null)
        {
            bool isDegrees = _map.IsNamedForDegrees || (file.Space == Space.Geographic && file.Options.Systems.Count == 0);
            double? x = Values.Coordinate(Read(Role.X), isX: true, isDegrees);
            double? y = Values.Coordinate(Read(Role.Y), isX: false, isDegrees);
            if (x.HasValue != y.HasValue)
                throw new BadRecordException("it has only one of its two coordinates");
            if (x.HasValue && layer.HoldsPoints)
                Update.Position = (x.Value, y!.Value, z);
            else if (x.HasValue)
                Update.Geometry = new Point(x.Value, y!.Value);
        }

        if (!KeepsCoordinates && Update is not { Position: null, Geometry: null or { IsEmpty: true } })
            Locate(layer, isFromColumns: geometry is null);
    }

    private void Locate(LayerView layer, bool isFromColumns)
    {
        bool namesMatter = file.Space != Space.Geographic || StatedSystem is not null || file.Options.Systems.Count > 0;
        Placement.Decide(layer, StatedSystem, isInDegrees: isFromColumns && namesMatter && _map.HoldsDegrees);
        Placement.Apply(Update);
    }

    private string SystemOf(int srid) =>
        _systems.TryGetValue(srid, out string? known) ? known : _systems[srid] = Source.SystemOf(srid) ?? SystemText.CodeOf(srid);

    private void ReadFields(LayerView layer)
    {
        Update.Fields = _map.Values;
        for (int i = 0; i < Update.Fields.Length; i++)
        {
            int column = _map.Fields[i];
            var cell = column >= 0 ? Source[column] : default;
            var wanted = layer.Fields[i];
            bool isEmptyText = cell.IsBlank && wanted is { Type: FieldType.Text, IsOptional: false } && column >= 0;
            if (isEmptyText && cell.Typed is string)
                Update.Fields[i] = "";
            else if (isEmptyText && Source is not JsonSource)
                Update.Fields[i] = Update.KeptOrEmpty;
            else
                Update.Fields[i] = cell is { IsBlank: true, IsNull: false } ? Update.Kept : Values.Field(cell, wanted);
        }
    }
}
