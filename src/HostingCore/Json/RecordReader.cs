using System.Text;
using System.Text.Json;

namespace TopologyDsl.Hosting;

/// <summary>Reads one line of a feed, or one GeoJSON feature. Their members are much alike.</summary>
/// <param name="schema">What they must fit.</param>
/// <param name="isFeed">
/// A feed's lines may have their coordinates and times among their properties.
/// </param>
internal sealed class RecordReader(Schema schema, bool isFeed)
{
    /// <summary>The commonest come first.</summary>
    private static readonly (byte[] Name, Role Role)[] Roles =
    [
        .. new (string Names, Role Role)[]
        {
            ("layer", Role.Layer),
            ("id", Role.Id),
            ("time timestamp", Role.Time),
            ("geometry wkt", Role.Geometry),
            ("properties", Role.Properties),
            ("x lon lng longitude", Role.X),
            ("y lat latitude", Role.Y),
            ("z alt altitude", Role.Z),
            ("type bbox", Role.Nothing),
            ("received", Role.Received),
            ("remove", Role.Remove),
            ("floor", Role.Floor),
            ("ceiling", Role.Ceiling),
            ("params", Role.Params),
            ("crs", Role.System),
        }.SelectMany(each => each.Names.Split(' '), (each, name) => (Encoding.ASCII.GetBytes(name), each.Role)),
    ];

    /// <summary>The members of a feed's line that mean nothing here.</summary>
    private readonly List<string> _strangers = [];

    private Edit? _edit;
    private object? _key;
    private double? _x;
    private double? _y;
    private double? _z;

    private enum Role
    {
        None,
        Nothing,
        Layer,
        Id,
        Time,
        Received,
        Geometry,
        Properties,
        X,
        Y,
        Z,
        Remove,
        Floor,
        Ceiling,
        Params,
        System,
    }

    public DateTimeOffset? Time { get; private set; }

    public DateTimeOffset? Received { get; private set; }

    /// <summary>The parameters that the record sets.</summary>
    public List<Setting> Settings { get; } = [];

    /// <summary>Looks ahead through a line, whose other members mean what its layer says. Null if it names none.</summary>
    public LayerSchema? FindLayer(Utf8JsonReader reader)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
            return null;

        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            bool isLayer = RoleOf(NameAt(ref reader)) == Role.Layer;
            reader.Read();
            if (!isLayer || reader.TokenType == JsonTokenType.Null)
            {
                reader.Skip();
                continue;
            }

            foreach (var layer in schema.Layers)
            {
                if (reader.ValueSpan.SequenceEqual(layer.Utf8Name))
                    return layer;
            }
            return schema.GetLayer(JsonValues.Text(ref reader));
        }
        return null;
    }

    /// <param name="reader">It stands at the start of the record, and is left at its end.</param>
    /// <param name="layer">Null for a line that only moves the clock or sets parameters.</param>
    /// <param name="key">The feature's id, if the request's path gives it.</param>
    public Edit? Read(ref Utf8JsonReader reader, LayerSchema? layer, object? key = null)
    {
        _edit = layer is null ? null : new(layer);
        _key = null;
        _x = _y = _z = null;
        Time = Received = null;
        Settings.Clear();
        _strangers.Clear();
        ReadMembers(ref reader, isProperties: false);
        if (_edit is null)
        {
            CheckStrangers();
            return Time is null && Received is null && Settings.Count == 0
                ? throw new BadEditException("it has neither a \"layer\" nor a \"time\"")
                : null;
        }

        if (key is not null && _key is not null && !key.Equals(_key))
            throw new BadEditException($"it has the id '{_key}', but the path names '{key}'");
        _edit.Key = key ?? _key ?? throw new BadEditException("it has no id");
        _edit.Time = Time;
        TakeCoordinates(_edit);
        CheckStrangers();
        return _edit;
    }

    private static ReadOnlySpan<byte> NameAt(scoped ref Utf8JsonReader reader) =>
        reader.ValueIsEscaped ? Encoding.UTF8.GetBytes(reader.GetString()!) : reader.ValueSpan;

    private static Role RoleOf(ReadOnlySpan<byte> name)
    {
        foreach (var (known, role) in Roles)
        {
            if (known.Length == name.Length && Ascii.EqualsIgnoreCase(known, name))
                return role;
        }
        return Role.None;
    }

    /// <summary>They are passed over, unless one may be the place or the time that the line otherwise lacks.</summary>
    private void CheckStrangers()
    {
        foreach (string name in _strangers)
        {
            bool mayBeTime =
                name is "ts" or "t"
                || name.Contains("time", StringComparison.OrdinalIgnoreCase)
                || name.Contains("date", StringComparison.OrdinalIgnoreCase);
            if (_edit is null or { IsRemoval: false, Position: null, Geometry: null } || (Time is null && mayBeTime))
                throw Unknown(name);
        }
    }

    private void TakeCoordinates(Edit edit)
    {
        if (edit.Position is (var x, var y, double.NaN) && _z is { } z)
            edit.Position = (x, y, z);
        if (edit.Position is not null || edit.Geometry is not null)
            return;

        if (_x.HasValue != _y.HasValue)
            throw new BadEditException("it has only one of its two coordinates");
        if (_x.HasValue)
            edit.SetPosition(_x.Value, _y!.Value, _z ?? double.NaN);
    }

    private void ReadMembers(ref Utf8JsonReader reader, bool isProperties)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
            throw new BadEditException(isProperties ? "its \"properties\" are not an object" : "it is not a JSON object");

        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = NameAt(ref reader);
            var role = RoleOf(name);
            int field = isProperties || role is Role.None or Role.Nothing or >= Role.X and <= Role.Z ? FindField(name) : -1;
            reader.Read();
            if (isProperties && !CountsAmongProperties(role, isField: field >= 0))
                role = Role.None;

            if (field >= 0)
            {
                var value = reader;
                _edit!.Fields[field] = JsonValues.Field(ref value, _edit.Layer.Fields[field]);
            }
            else if (role == Role.None && isFeed && !isProperties)
            {
                _strangers.Add(Encoding.UTF8.GetString(name));
            }

            if (role > Role.Layer && reader.TokenType != JsonTokenType.Null)
                ReadRole(ref reader, role, name);
            reader.Skip();
        }
    }

    private bool CountsAmongProperties(Role role, bool isField) =>
        role switch
        {
            Role.Id => _key is null,
            Role.Floor or Role.Ceiling => true,
            Role.Time => isFeed && !isField && Time is null,
            Role.X or Role.Y or Role.Z => isFeed,
            _ => false,
        };

    private int FindField(ReadOnlySpan<byte> name)
    {
        if (_edit?.Layer is not { Fields.Count: > 0 } layer)
            return -1;

        for (int i = 0; i < layer.Utf8Fields.Length; i++)
        {
            if (name.SequenceEqual(layer.Utf8Fields[i]))
                return i;
        }
        return layer.FindField(Encoding.UTF8.GetString(name));
    }

    private BadEditException Unknown(string name) =>
        new(
            _edit is null
                ? $"it has the member {BadEditException.Quote(name)}, but does not name its \"layer\""
                : $"the member {BadEditException.Quote(name)} is no field of '{_edit.Layer.Name}'. "
                    + "A place is \"geometry\", and a time is \"time\""
        );

    private void ReadRole(ref Utf8JsonReader reader, Role role, scoped ReadOnlySpan<byte> name)
    {
        if (role == Role.Time)
            Time = JsonValues.Time(ref reader);
        else if (role == Role.Received)
            Received = JsonValues.Time(ref reader);
        else if (role == Role.Params && _edit is null)
            ReadSettings(ref reader);
        else if (_edit is not null && role != Role.Params)
            ReadPartOfEdit(ref reader, role, _edit);
        else
            throw Unknown(Encoding.UTF8.GetString(name));
    }

    private void ReadPartOfEdit(ref Utf8JsonReader reader, Role role, Edit edit)
    {
        switch (role)
        {
            case Role.Id:
                _key = JsonValues.Key(ref reader, edit.Layer);
                break;
            case Role.Geometry:
                GeometryJson.Read(ref reader, edit, schema.Space);
                break;
            case Role.Properties:
                ReadMembers(ref reader, isProperties: true);
                break;
            case Role.X:
                _x = JsonValues.Number(ref reader, "x or longitude");
                break;
            case Role.Y:
                _y = JsonValues.Number(ref reader, "y or latitude");
                break;
            case Role.Z when edit.Layer.Shape == ShapeKind.Point3D:
                _z = JsonValues.Number(ref reader, "altitude");
                break;
            case Role.Floor when edit.Layer.Shape == ShapeKind.Volume:
                edit.Floor = JsonValues.Number(ref reader, "floor");
                break;
            case Role.Ceiling when edit.Layer.Shape == ShapeKind.Volume:
                edit.Ceiling = JsonValues.Number(ref reader, "ceiling");
                break;
            case Role.Remove:
                edit.IsRemoval = JsonValues.Field(ref reader, new("remove", FieldType.Bool)) is true;
                break;
            case Role.System:
                GeometryJson.CheckSystem(ref reader, schema.Space);
                break;
        }
    }

    private void ReadSettings(ref Utf8JsonReader reader)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
            throw new BadEditException("its \"params\" are not an object");

        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string name = reader.GetString()!;
            var parameter = Array.Find(schema.Parameters, each => each.Name == name)
                ?? throw new BadEditException($"the rules have no parameter {BadEditException.Quote(name)}");
            reader.Read();
            Settings.Add(new(name, JsonValues.Field(ref reader, parameter)!));
        }
    }
}
