using System.Globalization;
using System.Text;

namespace TopologyDsl.Hosting;

/// <summary>The numbers are stored in the journal.</summary>
internal enum KeyKind
{
    Text,
    Long,
    Int,
    Guid,
}

/// <summary>A layer as requests see it.</summary>
internal sealed record LayerSchema(int Number, string Name, ShapeKind Shape, KeyKind Key, IReadOnlyList<Field> Fields)
{
    public LayerOptions Options { get; init; } = new();

    public bool IsDerived { get; init; }

    public bool IsTracked => Options.Tracking is not null;

    public bool HoldsPoints => Shape.IsPoint();

    public byte[] Utf8Name { get; } = Encoding.UTF8.GetBytes(Name);

    public byte[][] Utf8Fields { get; } = [.. Fields.Select(each => Encoding.UTF8.GetBytes(each.Name))];

    public static LayerSchema Of(UntypedLayer untyped, int number)
    {
        var key = KeyKind.Text;
        if (untyped.KeyType == typeof(long))
            key = KeyKind.Long;
        else if (untyped.KeyType == typeof(int))
            key = KeyKind.Int;
        else if (untyped.KeyType == typeof(Guid))
            key = KeyKind.Guid;

        var layer = untyped.Layer;
        return new(number, layer.Name, layer.Shape, key, untyped.Fields)
        {
            Options = layer.Options,
            IsDerived = layer.Role != LayerRole.Given,
        };
    }

    public static string TextOf(object? key) => Convert.ToString(key, CultureInfo.InvariantCulture) ?? "";

    /// <summary>Null if the layer can have no such id.</summary>
    public object? TryParseKey(string text) =>
        Key switch
        {
            KeyKind.Long => long.TryParse(text, CultureInfo.InvariantCulture, out long number) ? number : null,
            KeyKind.Int => int.TryParse(text, CultureInfo.InvariantCulture, out int number) ? (long)number : null,
            KeyKind.Guid => Guid.TryParse(text, out var guid) ? guid : null,
            _ => text.Length > 0 ? text : null,
        };

    public object ParseKey(string text)
    {
        if (text.Length == 0)
            throw new BadEditException("its id is empty");
        return TryParseKey(text)
            ?? throw new BadEditException(
                $"the id {BadEditException.Quote(text)} is not {(Key == KeyKind.Guid ? "a guid" : "a whole number")}, "
                    + $"as those of '{Name}' are"
            );
    }

    /// <summary>Case and underscores do not count, so that <c>speed_limit</c> fills <c>SpeedLimit</c>. -1 if there is none.</summary>
    public int FindField(string name)
    {
        for (int i = 0; i < Fields.Count; i++)
        {
            if (Fields[i].Name.Replace("_", "").Equals(name.Replace("_", ""), StringComparison.OrdinalIgnoreCase))
                return i;
        }
        return -1;
    }
}

/// <summary>A rule as requests see it.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Text">Its condition.</param>
/// <param name="IsForbidden">Whether its matches are violations.</param>
/// <param name="Source">The layer of its matches' sources, which may be one of places that the rule has found.</param>
/// <param name="Target">Null for a rule on single features.</param>
internal sealed record RuleSchema(string Name, string Text, bool IsForbidden, LayerSchema Source, LayerSchema? Target)
{
    /// <param name="source">The id on its left, or null for any.</param>
    /// <param name="target">Likewise on its right.</param>
    /// <param name="needsAll">Whether a match must be named in full.</param>
    public (object? Source, object? Target) ParseKeys(string? source, string? target, bool needsAll)
    {
        if (target is not null && Target is null)
            throw new RequestRefusedException($"'{Name}' matches single features, so it has no target.");
        if (needsAll && target is null && Target is not null)
            throw new RequestRefusedException($"'{Name}' needs a source and a target.");
        return (source is null ? null : Source.ParseKey(source), target is null ? null : Target!.ParseKey(target));
    }
}

/// <summary>What a topology declares. It never changes, so any thread may read it.</summary>
internal sealed record Schema(string Name, Space Space, LayerSchema[] Layers, Field[] Parameters, RuleSchema[] Rules)
{
    public static Schema Of(TopologyEngine engine)
    {
        LayerSchema[] layers = [.. engine.GetLayers().Select((layer, number) => LayerSchema.Of(layer.Untyped(), number))];
        var rules = engine
            .GetRules()
            .Select(rule => new RuleSchema(
                rule.Name,
                rule.Text,
                rule.IsForbidden,
                SchemaOf(rule.SubjectLayer ?? rule.Source),
                rule.SubjectLayer is null ? SchemaOf(rule.Target!) : null
            ));
        var parameters = engine.GetParameters().Select(each => new Field(each.Name, each.Type));
        return new(engine.GetType().Name, engine.Space, layers, [.. parameters], [.. rules]);

        LayerSchema SchemaOf(Layer layer) =>
            layer.Role == LayerRole.Places ? LayerSchema.Of(layer.Untyped(), -1) : layers.Single(each => each.Name == layer.Name);
    }

    public LayerSchema? FindLayer(string name)
    {
        foreach (var layer in Layers)
        {
            if (layer.Name == name)
                return layer;
        }
        return null;
    }

    public LayerSchema GetLayer(string name, int status = 400) =>
        FindLayer(name)
        ?? throw new BadEditException(
            $"the rules have no layer {BadEditException.Quote(name)}; they have {string.Join(", ", Layers.Select(each => each.Name))}",
            status
        );

    public RuleSchema GetRule(string name) =>
        Array.Find(Rules, rule => rule.Name == name)
        ?? throw new RequestRefusedException(
            $"There is no rule {BadEditException.Quote(name)}. There are: {string.Join(", ", Rules.Select(each => each.Name))}.",
            404
        );

    /// <exception cref="InvalidOperationException">A layer is named, and tracker apps cannot fill it.</exception>
    public void CheckDevices(string? named)
    {
        if (named is not null && FindDevices(named) is null)
        {
            throw new InvalidOperationException(
                $"Devices need a layer of points in geographic space, and the rules have none named '{named}'."
            );
        }
    }

    /// <summary>The layer that tracker apps fill; null if none is named and none stands out.</summary>
    public LayerSchema? FindDevices(string? named)
    {
        if (Space != Space.Geographic)
            return null;

        var ofPoints = Array.FindAll(Layers, layer => layer is { HoldsPoints: true, IsDerived: false });
        if (named is not null)
            return Array.Find(ofPoints, layer => layer.Name == named);
        return Array.FindAll(ofPoints, layer => layer.IsTracked) is [var tracked] ? tracked
            : ofPoints is [var only] ? only
            : null;
    }
}
