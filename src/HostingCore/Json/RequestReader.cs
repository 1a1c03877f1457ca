using System.Collections.ObjectModel;
using System.Text;
using System.Text.Json;
using TopologyDsl.Snapshots;

namespace TopologyDsl.Hosting;

/// <summary>Makes batches from the bodies of requests, and says where one is wrong.</summary>
internal sealed class RequestReader(Schema schema, ServerOptions options)
{
    private static readonly JsonReaderOptions Lenient = new()
    {
        AllowMultipleValues = true,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = GeometryJson.MostNesting,
    };

    private readonly BatchBuilder _builder = new(schema, options);
    private int _place;

    /// <summary>A body as UTF-8 with no byte order mark, however an editor or a shell saved it.</summary>
    public static ReadOnlyMemory<byte> AsUtf8(ReadOnlyMemory<byte> body) =>
        body.Span switch
        {
            [0xEF, 0xBB, 0xBF, ..] => body[3..],
            [0xFF, 0xFE, .. var rest] => Encoding.UTF8.GetBytes(Encoding.Unicode.GetString(rest)),
            [0xFE, 0xFF, .. var rest] => Encoding.UTF8.GetBytes(Encoding.BigEndianUnicode.GetString(rest)),
            _ => body,
        };

    /// <summary>JSON lines, or an array of such records.</summary>
    public Batch ReadFeed(ReadOnlyMemory<byte> body)
    {
        var text = AsStandard(body);
        var records = new RecordReader(schema, isFeed: true);
        _builder.Batch.NamePlace = offset => $"Line {text.Span[..offset].Count((byte)'\n') + 1}";
        Guard(text, (ref reader) =>
        {
            while (reader.Read())
            {
                if (reader.CurrentDepth > 0 || reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.EndArray))
                    ReadLine(ref reader, records);
            }
        });
        return _builder.Finish();
    }

    /// <summary>A feature collection or one feature, as one evaluation. With an id from the path, a bare geometry will do too.</summary>
    public Batch ReadGeoJson(ReadOnlyMemory<byte> body, string layerName, string? id = null)
    {
        _builder.Batch.NamePlace = static number => number == 0 ? "The request" : $"Feature {number}";
        Guard(AsStandard(body), (ref reader) =>
        {
            var layer = schema.GetLayer(layerName, status: 404);
            if (!reader.Read())
                throw new BadEditException("its body is empty");

            if (id is not null)
                ReadOne(ref reader, layer, layer.ParseKey(id));
            else
                ReadMany(ref reader, layer);
            if (reader.Read())
                throw new BadEditException("it goes on after its GeoJSON. Send lines to /updates");
        });
        return _builder.FinishAt(time: null);
    }

    public Batch ReadRemoval(string layerName, string id)
    {
        Guard(body: default, (ref _) =>
        {
            var layer = schema.GetLayer(layerName, status: 404);
            _builder.Add(new(layer) { Key = layer.ParseKey(id), IsRemoval = true });
        });
        _builder.Batch.RemovesOnlyKnown = true;
        return _builder.FinishAt(time: null);
    }

    public Batch ReadEdits(EditBatch batch)
    {
        _builder.Batch.NamePlace = static number => $"Edit {number + 1}";
        Guard(batch.Request, (ref _) =>
        {
            for (_place = 0; _place < batch.Edits.Count; _place++)
                _builder.Add(ToEdit(batch.Edits[_place]));
        });
        return _builder.FinishAt(batch.Time);
    }

    private static ReadOnlyMemory<byte> AsStandard(ReadOnlyMemory<byte> body)
    {
        var text = AsUtf8(body);
        return text.Span.IndexOf("NaN"u8) >= 0 && BareNumbers.Mend(text.Span) is { } mended ? mended : text;
    }

    private static bool Has(Utf8JsonReader reader, ReadOnlySpan<byte> member)
    {
        bool isObject = reader.TokenType == JsonTokenType.StartObject;
        while (isObject && reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            if (reader.ValueTextEquals(member))
                return true;
            reader.Skip();
        }
        return false;
    }

    private Edit ToEdit(FeatureEdit given)
    {
        var layer = schema.GetLayer(given.Layer);
        var edit = new Edit(layer)
        {
            Key = layer.ParseKey(given.Id),
            Time = given.Time,
            IsRemoval = given.IsRemoval,
            Floor = given.Floor,
            Ceiling = given.Ceiling,
            Place = _place,
        };
        if (given.Geometry is not null)
            edit.SetGeometry(given.Geometry);

        foreach (var (name, value) in given.Fields ?? ReadOnlyDictionary<string, object?>.Empty)
        {
            int field = layer.FindField(name);
            if (field < 0)
                throw new BadEditException($"the layer '{layer.Name}' has no field '{name}'");
            if (!SavedValues.TryConvert(value is int small ? (long)small : value, layer.Fields[field], out edit.Fields[field]))
            {
                throw new BadEditException(
                    $"'{name}' is declared as {JsonValues.NameOf(layer.Fields[field].Type)}, but its value is '{value}'"
                );
            }
        }
        return edit;
    }

    private void ReadLine(ref Utf8JsonReader reader, RecordReader records)
    {
        _place = (int)reader.TokenStartIndex;
        var edit = records.Read(ref reader, records.FindLayer(reader));
        _builder.Begin(records.Time, records.Received, _place);
        if (edit is not null)
            Add(edit);
        foreach (var setting in records.Settings)
            _builder.Batch.Steps.Add(setting with { Place = _place });
    }

    private void ReadOne(ref Utf8JsonReader reader, LayerSchema layer, object? key)
    {
        if (Has(reader, "geometry"u8) || Has(reader, "properties"u8))
        {
            Add(new RecordReader(schema, isFeed: false).Read(ref reader, layer, key)!);
            return;
        }

        var edit = new Edit(layer) { Key = key ?? throw new BadEditException("it is neither a Feature nor a FeatureCollection") };
        GeometryJson.Read(ref reader, edit, schema.Space);
        Add(edit);
    }

    private void ReadMany(ref Utf8JsonReader reader, LayerSchema layer)
    {
        if (!Has(reader, "features"u8))
        {
            ReadOne(ref reader, layer, key: null);
            return;
        }

        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string name = reader.GetString()!;
            reader.Read();
            if (name == "crs")
                GeometryJson.CheckSystem(ref reader, schema.Space);
            else if (name == "features")
                ReadFeatures(ref reader, layer);
            reader.Skip();
        }
    }

    private void ReadFeatures(ref Utf8JsonReader reader, LayerSchema layer)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
            throw new BadEditException("its \"features\" are not an array");

        var records = new RecordReader(schema, isFeed: false);
        Dictionary<object, int> places = [];
        for (_place = 1; reader.Read() && reader.TokenType != JsonTokenType.EndArray; _place++)
        {
            var edit = records.Read(ref reader, layer)!;
            if (!places.TryAdd(edit.Key, _place))
                throw new BadEditException($"the id '{edit.Key}' was already used by feature {places[edit.Key]}");
            Add(edit);
        }
        _place = 0;
    }

    private void Add(Edit edit)
    {
        edit.Place = _place;
        _builder.Add(edit);
    }

    private void Guard(ReadOnlyMemory<byte> body, Reading read)
    {
        _builder.Batch.Bytes = body.Length;
        var reader = new Utf8JsonReader(body.Span, Lenient);
        try
        {
            read(ref reader);
        }
        catch (BadEditException bad)
        {
            throw bad.At(_builder.Batch.NamePlace(_place));
        }
        catch (JsonException fault)
        {
            string cause = fault.Message.Split(" LineNumber:")[0];
            throw new RequestRefusedException($"Line {fault.LineNumber + 1}: it is not good JSON, or is cut short. {cause}");
        }
        catch (InvalidOperationException)
        {
            throw new BadEditException("it holds text that is not valid UTF-8").At(_builder.Batch.NamePlace(_place));
        }
    }

    private delegate void Reading(ref Utf8JsonReader reader);
}
