using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>Turns a file's records into updates of typed layers, and says what is wrong with those that do not fit.</summary>
internal sealed class UpdateReader(InputFile file, IReadOnlyDictionary<string, LayerView> layers) : IUpdates
{
    private readonly Dictionary<LayerView, (ColumnMap Map, object?[] Fields)> _maps = [];
    private (LayerView? Layer, ColumnMap Map, object?[] Fields) _current;
    private long _number;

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
    public int GeometryColumn => Source.HasGeometry ? -1 : _current.Map[Role.Geometry];

    private CellValues Values => field ??= new(file, () => _current.Map);

    public bool MoveNext()
    {
        _number++;
        KeyRead = null;
        bool found = Source.MoveNext();
        if (
            _number == 1
            && Source.CoordinateSystem is { } stated
            && CoordinateSystems.Contradiction(stated, file.Space) is { } contradiction
        )
        {
            throw new UserException($"{Source.Path}: {contradiction}");
        }

        WasEmpty = !found && _number == 1;
        if (!found)
            return false;

        var layer = Update.Layer = FindLayer();
        if (layer is null)
        {
            Update.Time = Values.Time(Source.BuiltIn(Role.Received))
                ?? Values.Time(Source.BuiltIn(Role.Time))
                ?? throw new BadRecordException("it has neither a \"layer\" nor a \"time\"");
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
                if (!Source.MoveNext())
                    return true;

                UseColumnsOf(file.Layer!);
                var received = ReadReceived();
                var cell = received.IsBlank ? Read(Role.Time) : received;
                if (cell.Typed is null && _current.Map.Date < 0 && cell.Text.SequenceEqual(lastText))
                    continue;

                lastText = cell.Text.ToString();
                var time = Values.Time(received) ?? ReadTime();
                if (time < latest)
                    return false;
                latest = time ?? latest;
            }
            catch (BadRecordException)
            {
                // The replay reports it, in its place.
            }
        }
    }

    /// <summary>A column gets this role only by being named for it, since many a file has a field of that name.</summary>
    private Cell ReadReceived()
    {
        if (_current.Map.ReceivedIsField)
            return default;
        return _current.Map.ReceivedIsChosen ? Read(Role.Received) : Source.BuiltIn(Role.Received);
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

        if (!layers.TryGetValue(named.ToString(), out var layer))
            throw new BadRecordException($"the rules have no layer {named.Quoted()}; they have {string.Join(", ", layers.Keys)}");
        if (layer.IsDerived)
            throw new BadRecordException($"the layer '{layer.Name}' is derived from another, so it takes no updates");
        return file.Layer is null || file.Layer == layer
            ? layer
            : throw new BadRecordException($"it is for the layer '{layer.Name}', but the feed is for '{file.Layer.Name}'");
    }

    private void UseColumnsOf(LayerView layer)
    {
        if (_current.Layer == layer && _current.Map.ColumnCount == Source.Columns.Count)
            return;
        if (!_maps.TryGetValue(layer, out var known) || known.Map.ColumnCount != Source.Columns.Count)
            _maps[layer] = known = (new(Source, layer, file.Options), new object?[layer.Fields.Count]);
        _current = (layer, known.Map, known.Fields);
        if (!Source.HasGeometry)
            CheckTable(layer, known.Map);
    }

    /// <summary>What is wrong with a header is wrong with every row, so it stops the run even under <c>--skip-bad</c>.</summary>
    private void CheckTable(LayerView layer, ColumnMap map)
    {
        bool hasShape = map[Role.Geometry] >= 0 || (map[Role.X] >= 0 && map[Role.Y] >= 0);
        bool onlyUpdatesFields =
            file.IsFeed && map[Role.X] < 0 && map[Role.Y] < 0 && map.Fields.Any(column => column >= 0) && layer.MayHaveFeatures;
        if (!hasShape && !onlyUpdatesFields)
        {
            throw new UserException(
                $"{Source.Path}: found no coordinate columns and no WKT column. "
                    + $"{map.Available} Name them with --column x=… --column y=… or --column geometry=…."
            );
        }
    }

    private Cell Read(Role role)
    {
        int column = _current.Map[role];
        if (file.Options.Columns.Count > 0 && _current.Map.Chosen(role.ToString()) is { } chosen)
        {
            return column >= 0
                ? Source[column]
                : throw new BadRecordException($"it has no column '{chosen}'. {_current.Map.Available.TrimEnd('.')}");
        }

        return Source.HasGeometry && Source.BuiltIn(role) is { IsBlank: false } builtIn ? builtIn
            : column >= 0 ? Source[column]
            : default;
    }

    private DateTimeOffset? ReadTime() =>
        Read(Role.Time) is var time && _current.Map.Date >= 0 && TimeParser.IsTimeOfDay(time.Text)
            ? Values.Time(Cell.OfText($"{Source[_current.Map.Date].ToString()} {time.Text}"))
            : Values.Time(time);

    private object ReadKey(LayerView layer)
    {
        var id = Read(Role.Id);
        if (!id.IsBlank)
            return Values.Key(id, layer.KeyType);
        if (_current.Map[Role.Id] >= 0 && !Source.HasGeometry)
            throw new BadRecordException($"its id ('{Source.Columns[_current.Map[Role.Id]]}') is empty");
        if (file.Layer is null || layer.KeyType == typeof(Guid))
            throw new BadRecordException("it has no id");
        Numbered++;
        return Values.Key(Cell.Of(_number), layer.KeyType);
    }

    private void ReadShape(LayerView layer)
    {
        bool is3D = layer.Shape == ShapeKind.Point3D,
            isVolume = layer.Shape == ShapeKind.Volume,
            isDegrees = file.Space == Space.Geographic;
        var geometry = Source.HasGeometry ? Source.ReadGeometry() : null;
        if (
            geometry is null
            && _current.Map[Role.Geometry] >= 0
            && Read(Role.Geometry) is { IsBlank: false } text
            && !CellValues.MeansMissing(text)
        )
        {
            geometry = Geometries.FromText(text.ToString().Trim());
        }

        (Update.Geometry, Update.Position) = (geometry is null ? null : Geometries.Unwrapped(geometry, layer.Shape), null);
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
            double? x = Values.Number(Read(Role.X), "x or longitude", isDegrees),
                y = Values.Number(Read(Role.Y), "y or latitude", isDegrees);
            if (x.HasValue != y.HasValue)
                throw new BadRecordException("it has only one of its two coordinates");
            if (x.HasValue && layer.HoldsPoints)
                Update.Position = (x.Value, y!.Value, z);
            else if (x.HasValue)
                Update.Geometry = new Point(x.Value, y!.Value);
        }
    }

    private void ReadFields(LayerView layer)
    {
        Update.Fields = _current.Fields;
        for (int i = 0; i < Update.Fields.Length; i++)
        {
            int column = _current.Map.Fields[i];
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
