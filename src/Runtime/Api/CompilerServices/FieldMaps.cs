using System.Collections;
using System.ComponentModel;

namespace TopologyDsl.CompilerServices;

/// <summary>For generated code.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class FieldMaps
{
    /// <summary>Makes the map of a user's own type refuse whatever would not come back as it is.</summary>
    /// <param name="layer">For the messages.</param>
    /// <param name="map">Takes the declared type apart, and builds it with its own constructor and setters.</param>
    public static FieldMap<TFields> Guarded<TFields>(string layer, FieldMap<TFields> map)
    {
        ArgumentNullException.ThrowIfNull(map);
        return new(map.Fields, ToValues, FromValues);

        object?[] ToValues(TFields fields)
        {
            if (!typeof(TFields).IsValueType && fields!.GetType() != typeof(TFields))
                throw Refusal($"one is a {fields.GetType().Name}, which would come back as a mere {typeof(TFields).Name}");

            object?[] values = map.ToValues(fields);
            return
                FindChange(values, map.FromValues(values), (given, built) =>
                    !StructuralComparisons.StructuralEqualityComparer.Equals(given, built)
                )
                    is { } change
                ? throw Refusal(change)
                : values;
        }

        // A field may be new and zero, or have become a float, so only a number that plainly differs counts here.
        TFields FromValues(object?[] values)
        {
            var fields = map.FromValues(values);
            return FindChange(values, fields, IsOtherNumber) is { } change
                ? throw new ArgumentException($"{change}. Set the layer's FieldMap.")
                : fields;
        }

        string? FindChange(object?[] values, TFields built, Func<object?, object?, bool> differs)
        {
            object?[] again = map.ToValues(built);
            for (int i = 0; i < values.Length; i++)
            {
                if (differs(values[i], again[i]))
                    return $"building a {typeof(TFields).Name} turns a '{map.Fields[i].Name}' of {values[i]} into {again[i]}";
            }
            return null;
        }

        InvalidOperationException Refusal(string reason) =>
            new($"The fields of layer '{layer}' cannot be saved: {reason}. Set the layer's FieldMap.");
    }

    private static bool IsOtherNumber(object? given, object? built) =>
        (given, built) switch
        {
            (double a, double b) => a != 0 && !((float)a).Equals((float)b),
            (long a, long b) => a != 0 && a != b,
            _ => false,
        };
}
