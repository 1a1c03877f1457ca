using TopologyDsl.Features;

namespace TopologyDsl;

/// <summary>The threshold of a distance rule: a fixed length, or one that each feature of a side carries in its fields.</summary>
public sealed class Distance
{
    private Distance(double value, LengthUnit unit) => (Value, Unit) = (value, unit);

    internal double Value { get; }

    internal LengthUnit Unit { get; }

    internal Side? Owner { get; private init; }

    internal Type? FieldsType { get; private init; }

    /// <summary>Given the owning layer, gives the function that reads a slot's distance.</summary>
    internal Func<Layer, Func<int, double?>>? Reader { get; private init; }

    /// <summary>A fixed length. With no unit it is in the unit of the coordinates, which geographic space refuses.</summary>
    public static Distance Of(double value, LengthUnit unit = LengthUnit.None) => new(value, unit);

    /// <summary>A fixed length in metres.</summary>
    public static Distance Meters(double value) => new(value, LengthUnit.Meters);

    /// <summary>A fixed length in kilometres.</summary>
    public static Distance Kilometers(double value) => new(value, LengthUnit.Kilometers);

    /// <summary>Each source feature's own length. One that is missing, negative or NaN matches nothing.</summary>
    public static Distance FromSource<TFields>(Func<TFields, double?> field, LengthUnit unit) => FromField(Side.Source, field, unit);

    /// <summary>Each target feature's own length. One that is missing, negative or NaN matches nothing.</summary>
    public static Distance FromTarget<TFields>(Func<TFields, double?> field, LengthUnit unit) => FromField(Side.Target, field, unit);

    /// <inheritdoc/>
    public override string ToString() =>
        $"{Owner switch { null => FormattableString.Invariant($"{Value}"), Side.Source => "source.…", _ => "target.…" }} {Lengths.Symbol(Unit)}".TrimEnd();

    private static Distance FromField<TFields>(Side owner, Func<TFields, double?> field, LengthUnit unit)
    {
        ArgumentNullException.ThrowIfNull(field);
        return new(0, unit)
        {
            Owner = owner,
            FieldsType = typeof(TFields),
            Reader = layer => slot => field(((FieldColumn<TFields>)layer.Store.FieldColumn)[slot]),
        };
    }
}
