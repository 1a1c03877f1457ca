namespace TopologyDsl;

/// <summary>The types that the rule language has for fields.</summary>
public enum FieldType
{
    /// <summary>A <see cref="double"/>.</summary>
    Number,

    /// <summary>A <see cref="long"/>.</summary>
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "It is the language's keyword.")]
    Integer,

    /// <summary>A <see cref="bool"/>.</summary>
    Bool,

    /// <summary>A <see cref="string"/>.</summary>
    Text,

    /// <summary>A <see cref="DateTimeOffset"/>.</summary>
    Time,

    /// <summary>An array of <see cref="string"/>.</summary>
    TextList,

    /// <summary>An array of <see cref="long"/>.</summary>
    IntegerList,
}

/// <summary>One field of a layer.</summary>
/// <param name="Name">The name by which it is matched.</param>
/// <param name="Type">The type of its values.</param>
/// <param name="IsOptional">Whether its value may be null.</param>
public sealed record Field(string Name, FieldType Type, bool IsOptional = false);

/// <summary>Takes a layer's fields apart and puts them together without reflection. Generated layers come with one.</summary>
/// <param name="Fields">The fields, in the order of the values.</param>
/// <param name="ToValues">Gives a value of its <see cref="FieldType"/>, or null, for each field.</param>
/// <param name="FromValues">Does the reverse. It must not keep the array.</param>
public sealed record FieldMap<TFields>(IReadOnlyList<Field> Fields, Func<TFields, object?[]> ToValues, Func<object?[], TFields> FromValues);
