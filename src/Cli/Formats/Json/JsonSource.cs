using System.Runtime.InteropServices;
using System.Text.Json;
using NetTopologySuite.Geometries;
using TopologyDsl.Hosting;

namespace TopologyDsl.Cli;

/// <summary>GeoJSON, its lines, feed lines, Esri JSON and TopoJSON. Their records are much alike, so one reader does for all.</summary>
internal sealed class JsonSource(SourceFile file, TextInput text, bool lineByLine) : NamedValueSource(file.Path)
{
    private readonly JsonCursor _cursor = new(text);
    private readonly List<(string Name, JsonElement Value)> _outer = [];
    private readonly MemberNames _names = new();
    private JsonElement? _geometry;
    private JsonElement _skippedTime;
    private Geometry? _cutOut;
    private TopoJson? _topology;
    private bool _inArray;
    private bool _inCollection;
    private bool _sawAnything;
    private bool _hasOnlyMeasures;
    private bool _isEsri;
    private long _number;

    public override RecordPlace Place => new(lineByLine ? "line" : "feature", _number);

    public override double? Progress => text.Progress;

    /// <summary>The current record. Its geometry may have been cut out.</summary>
    public JsonElement Record { get; private set; }

    public override bool IsFlat => _geometry is null;

    public bool IsLineByLine => lineByLine;

    public bool IsGeoJson => _topology is null && !_isEsri;

    /// <summary>The record only moves the clock.</summary>
    public bool HasOnlyTime { get; private set; }

    public override bool MoveNext()
    {
        try
        {
            return lineByLine ? NextLine() : NextInDocument();
        }
        catch (JsonException fault)
        {
            string where = fault.LineNumber is { } line ? $"line {line + 1}" : $"after feature {_number}";
            throw new UserException($"{Path}, {where}: it is not good JSON, or is cut short. {Explain(fault)}");
        }
        catch (InvalidOperationException fault)
        {
            throw new BadRecordException($"it holds text that is not valid Unicode ({fault.Message.TrimEnd('.')})");
        }
    }

    /// <summary>Has the next move pass over the lines that have the time of the current one.</summary>
    public void SkipRestOfTime() => _skippedTime = Record.Member("time");

    public override Geometry? ReadGeometry() =>
        _geometry switch
        {
            null or { ValueKind: JsonValueKind.Null } => null,
            { } shape when _topology is not null => _topology.GeometryOf(shape),
            { ValueKind: JsonValueKind.String } wkt => Geometries.FromText(wkt.GetString()!.Trim()),
            { ValueKind: JsonValueKind.Number } when _cutOut is not null => _cutOut,
            { } esri when EsriGeometry.IsOne(esri) => EsriGeometry.Read(esri, _hasOnlyMeasures),
            { } geoJson => Geometries.FromGeoJson(geoJson),
        };

    public override void Dispose()
    {
        text.Dispose();
        base.Dispose();
    }

    private static string Explain(JsonException fault) => fault.Message.Split(" LineNumber:")[0];

    /// <summary>A number that is not a plain integer stays as it was written, in case it is an id.</summary>
    private static object? ValueOf(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Null => null,
            JsonValueKind.String => value.GetString(),
            JsonValueKind.True or JsonValueKind.False => value.GetBoolean(),
            JsonValueKind.Number when value.TryGetInt64(out long whole) => whole,
            _ => value.GetRawText(),
        };

    /// <returns>Null for an empty line.</returns>
    private static JsonElement? ParseLine(ReadOnlySpan<byte> line)
    {
        try
        {
            var reader = new Utf8JsonReader(line, JsonCursor.Lenient);
            if (!reader.Read())
                return null;
            var record = JsonElement.ParseValue(ref reader);
            return reader.Read() ? throw new BadRecordException("it holds more than one JSON value") : record;
        }
        catch (JsonException)
        {
            if (BareNumbers.Mend(line) is { } mended)
                return ParseLine(mended);
            throw;
        }
    }

    private bool NextLine()
    {
        var skippedTime = _skippedTime.IsPresent() ? JsonMarshal.GetRawUtf8Value(_skippedTime) : [];
        _skippedTime = default;
        while (_cursor.TryReadLine(out var line))
        {
            _number++;
            if (!skippedTime.IsEmpty && LineTimes.IsDueAt(line, skippedTime))
                continue;

            try
            {
                if (ParseLine(line.TrimStart("\uFEFF"u8)) is { } record)
                {
                    CoordinateSystem = null;
                    return Take(record);
                }
            }
            catch (JsonException fault)
            {
                throw new BadRecordException($"it is not one whole JSON object. {Explain(fault).TrimEnd('.')}");
            }
        }

        return false;
    }

    private bool NextInDocument()
    {
        while (true)
        {
            if (_topology?.Features.TryDequeue(out var shape) == true)
            {
                _number++;
                return Take(shape);
            }

            if (_inArray && _cursor.ReadFeature(out _cutOut) is { } feature)
            {
                _number++;
                return Take(feature);
            }

            var next = _inCollection ? JsonTokenType.StartObject : _cursor.ReadToken().Type;
            if (next == JsonTokenType.None)
                return _sawAnything ? false : throw Unreadable("it is empty.");
            if (next is not (JsonTokenType.StartObject or JsonTokenType.StartArray))
                throw Unreadable("it is JSON, but not GeoJSON: expected a FeatureCollection, a Feature or a geometry.");

            (_inArray, _sawAnything) = (next == JsonTokenType.StartArray, true);
            if (_inArray || !ReadOuterObject())
                continue;

            if (Outer("type").Text() == "Topology")
            {
                _topology = ReadTopology();
            }
            else
            {
                _number++;
                var members = _outer.Select(member => $"{JsonSerializer.Serialize(member.Name)}:{member.Value.GetRawText()}");
                return Take(JsonElement.Parse($"{{{string.Join(',', members)}}}", new() { AllowTrailingCommas = true }));
            }
        }
    }

    /// <summary>Reads a top-level object up to its features or its end.</summary>
    /// <returns>True if it turned out to be a record itself.</returns>
    private bool ReadOuterObject()
    {
        bool wasCollection = _inCollection;
        _inCollection = false;
        _outer.Clear();
        while (_cursor.ReadToken().Name is { } name)
        {
            if (name.Equals("features", StringComparison.OrdinalIgnoreCase))
            {
                NoteHeader();
                _inArray = _inCollection =
                    _cursor.ReadToken().Type == JsonTokenType.StartArray ? true : throw Unreadable("its \"features\" are not an array.");
                return false;
            }

            _outer.Add((name, _cursor.ReadValue()!.Value));
            CoordinateSystem = JsonSystems.In(name, _outer[^1].Value) ?? CoordinateSystem;
        }

        WarnIfPartial();
        return !wasCollection;
    }

    /// <summary>Takes in what stands before the features.</summary>
    private void NoteHeader()
    {
        if (file.CanReopen)
            CoordinateSystem ??= JsonSystems.AtEndOf(file.Content.Path);
        if (Outer("transform").Member("originPosition").IsPresent())
            throw Unreadable("its coordinates are quantized for drawing. Ask the service for them without quantizationParameters.");

        _hasOnlyMeasures = Outer("hasM").ValueKind == JsonValueKind.True && Outer("hasZ").ValueKind != JsonValueKind.True;
        WarnIfPartial();
    }

    private void WarnIfPartial()
    {
        if (
            new[] { Outer("exceededTransferLimit"), Outer("properties").Member("exceededTransferLimit") }.Any(flag =>
                flag.ValueKind == JsonValueKind.True
            )
        )
        {
            file.Warn("the service that wrote it had more features than it sent (exceededTransferLimit), so the layer is not whole.");
        }
    }

    private JsonElement Outer(string name) => _outer.Find(member => member.Name == name).Value;

    private TopoJson ReadTopology()
    {
        try
        {
            return new(Outer, file);
        }
        catch (Exception fault) when (UserException.MeansDamage(fault))
        {
            throw Unreadable($"its arcs, transform or objects are not good TopoJSON. {fault.Message}");
        }
    }

    private bool Take(JsonElement record)
    {
        BeginRecord();
        Record = record;
        (_geometry, HasOnlyTime) = (null, true);
        if (record.ValueKind != JsonValueKind.Object)
            throw new BadRecordException("it is not a JSON object");

        int position = 0;
        foreach (var member in record.EnumerateObject())
        {
            var (written, name, role) = _names.Of(member, position++);
            if (lineByLine && written == "crs")
                CoordinateSystem = JsonSystems.In(written, member.Value);
            HasOnlyTime &= name is "time" or "received" or "params";
            if (name == "received")
                Set(Role.Received, ValueOf(member.Value));
            if (name == "features" || (name == "arcs" && _topology is null))
                throw Unreadable("it holds a whole collection, not one feature on each line. Name it *.json.");

            if (name is "geometry" or "coordinates" or "geometries" or "arcs")
                _geometry = name == "geometry" ? member.Value : record;
            else if (role is not null)
                Set(role.Value, ValueOf(member.Value));
            else if (name == "properties" || (name == "attributes" && IsEsriFeature(record)))
                TakeProperties(member.Value);
            else if (name is not ("type" or "bbox" or "crs"))
                Set(written, ValueOf(member.Value));
        }

        return true;
    }

    /// <summary>A flat record may have a field called attributes, and keeps it.</summary>
    private bool IsEsriFeature(JsonElement record)
    {
        bool isEsri = record.EnumerateObject().All(member => member.Name is "attributes" or "geometry" or "centroid");
        _isEsri |= isEsri;
        return isEsri;
    }

    private void TakeProperties(JsonElement properties)
    {
        if (properties.ValueKind == JsonValueKind.Object)
        {
            foreach (var property in properties.EnumerateObject())
                Set(property.Name, ValueOf(property.Value));
        }
        else if (properties is not ({ ValueKind: JsonValueKind.Null } or { ValueKind: JsonValueKind.Array }))
        {
            throw new BadRecordException("its \"properties\" are not an object");
        }
    }
}
