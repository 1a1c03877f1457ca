using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl.Cli;

/// <summary>A generated layer, with what the tool notes of it as it reads.</summary>
internal sealed class LayerView(UntypedLayer untyped)
{
    public UntypedLayer Untyped => untyped;

    public Layer Layer => untyped.Layer;

    public string Name => Layer.Name;

    public ShapeKind Shape { get; } = untyped.Layer.Shape;

    public bool HoldsPoints { get; } = untyped.Layer.Shape is ShapeKind.Point or ShapeKind.Point3D;

    public bool IsDerived => Layer.Role == LayerRole.Derived;

    public int Count => Layer.Count;

    public bool IsTracked { get; } = untyped.Layer.Options.Tracking is not null;

    /// <summary>It has features, or fixes on their way, or is filled by more than one feed.</summary>
    public bool MayHaveFeatures => Layer.Count + Layer.PendingFixes > 0 || HasOtherFeeds;

    public bool HasOtherFeeds { get; set; }

    /// <summary>Round all that has been read for it.</summary>
    public Box Extent { get; set; } = Box.Empty;

    public Type KeyType => untyped.KeyType;

    public IReadOnlyList<Field> Fields => untyped.Fields;

    public static LayerView Of(Layer layer)
    {
        layer.Store.Geometry.DropsPlainOriginals = true;
        return new(layer.Untyped());
    }

    /// <exception cref="BadRecordException">The layer refused it.</exception>
    public void Apply(Update update)
    {
        try
        {
            if (untyped.Apply(update) is { } missing)
                throw Missing(missing);
        }
        catch (InvalidFeatureException refusal)
        {
            string advice = refusal.Reason.Contains("if it is projected") ? $", or state its system with --crs {Name}=CODE" : "";
            throw new BadRecordException($"'{update.Key}' was refused: {refusal.Reason}{advice}");
        }
    }

    public void RemoveAllBut(Func<object, bool> isKept)
    {
        foreach (object key in untyped.LiveSlots().Select(untyped.KeyAt).Where(key => !isKept(key)).ToList())
            untyped.Apply(new() { Key = key, IsRemoval = true });
    }

    /// <summary>-1 if the layer has never held the key.</summary>
    public int SlotOf(object key) => untyped.SlotOf(key);

    /// <summary>Null if there is no such feature.</summary>
    public Geometry? GeometryOf(object key) => untyped.LiveSlotOf(key) is var slot and >= 0 ? Layer.Store.Geometry.GeometryAt(slot) : null;

    public IEnumerable<(object Key, Geometry Geometry)> Features() =>
        untyped.LiveSlots().Select(slot => (untyped.KeyAt(slot), Layer.Store.Geometry.GeometryAt(slot)));

    private static BadRecordException Missing(Field field) =>
        new(
            $"the field '{field.Name}' is missing. "
                + $"Name its column with --column {field.Name}=…, or if it may be missing, declare it as "
                + $"'{field.Type.ToString().ToLowerInvariant()}?'"
        );
}
