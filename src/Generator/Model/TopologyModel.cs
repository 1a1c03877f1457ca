namespace TopologyDsl.Generator.Model;

/// <summary>A checked topology. It holds no positions in files, so moving code about does not generate it again.</summary>
internal sealed record TopologyModel(ClassModel Class, Space Space, EquatableArray<LayerModel> Layers, EquatableArray<RuleModel> Rules)
{
    /// <summary>Properties that exist only so that a mistake is not buried under C# errors.</summary>
    public EquatableArray<PropertyModel> Stubs { get; init; }

    /// <summary>The defining halves of the partial methods that the user implements.</summary>
    public EquatableArray<string> MethodDefinitions { get; init; }

    public bool HasErrors { get; init; }

    public EquatableArray<ParameterModel> Parameters { get; init; }
}

/// <summary>The class to generate.</summary>
/// <param name="Namespace">Null for the global one.</param>
/// <param name="Declarations">The head of each containing type and then of the class, such as <c>partial class Outer&lt;T&gt;</c>.</param>
/// <param name="Name">Without namespace or type parameters.</param>
/// <param name="FullName">As C# names it, without <c>global::</c>.</param>
internal sealed record ClassModel(string? Namespace, EquatableArray<string> Declarations, string Name, string FullName)
{
    /// <summary>False for a record, a static class or one with another base class, which get only stubs.</summary>
    public bool CanDerive { get; init; } = true;

    /// <summary>The ids that the user's own types raise where they are used.</summary>
    public EquatableArray<string> SilencedWarnings { get; init; }

    public static ClassModel ForFile(EquatableArray<string> parts)
    {
        string[] names = [.. parts.Select(CSharpNames.Verbatim)];
        string? container = names.Length > 1 ? string.Join(".", names.Take(names.Length - 1)) : null;
        return new(container, [$"public partial class {names[^1]}"], names[^1].TrimStart('@'), string.Join(".", names));
    }
}

/// <summary>A property to generate.</summary>
/// <param name="Modifiers">
/// Such as <c>public</c> or <c>internal partial</c>; null if the user's own is not partial and nothing can be generated.
/// </param>
/// <param name="Type">As C# names it.</param>
/// <param name="Name">As C# names it.</param>
internal sealed record PropertyModel(string? Modifiers, string Type, string Name)
{
    /// <summary>The accessors that a stub must have to match the user's declaration.</summary>
    public EquatableArray<string> Accessors { get; init; } = ["get"];

    public bool IsUsers => Modifiers != "public";
}

internal enum KeyKind
{
    Text,
    Integer,
    Guid,
    Int32,
}

internal static class KeyKinds
{
    public static string TypeName(this KeyKind key) =>
        key switch
        {
            KeyKind.Text => "string",
            KeyKind.Integer => "long",
            KeyKind.Guid => "global::System.Guid",
            _ => "int",
        };

    public static ValueKind ValueKind(this KeyKind key) =>
        key switch
        {
            KeyKind.Text => Model.ValueKind.Text,
            KeyKind.Guid => Model.ValueKind.Guid,
            _ => Model.ValueKind.Integer,
        };
}

internal sealed record LayerModel(string Name, ShapeKind Shape, KeyKind Key, PropertyModel Property)
{
    /// <summary>The type of the fields as C# names it; null if the layer has none.</summary>
    public string? FieldsType { get; init; }

    public bool GeneratesFieldsType { get; init; }

    public EquatableArray<FieldModel> Fields { get; init; }

    public bool IsStrict { get; init; }

    /// <summary>In ticks.</summary>
    public long? Expire { get; init; }

    /// <summary>Null if the layer is not tracked.</summary>
    public TrackingModel? Tracking { get; init; }

    /// <summary>For a derived layer, the name of the layer of lines.</summary>
    public string? DerivedFrom { get; init; }

    /// <summary>How the fields are saved; null if there are none, or they cannot be.</summary>
    public EquatableArray<StoredField>? Stored { get; init; }

    /// <summary>The type of the fields is a single value, such as <c>double</c>.</summary>
    public bool StoresItself { get; init; }
}

/// <summary>The options of a tracked layer. Durations are in ticks, and the speed in metres a second.</summary>
internal sealed record TrackingModel(long? Wait, long? Reorder, long? Ahead, double? IgnoreJumpsOver, Expression? IgnoreWhen);

/// <param name="Name">What it is saved under.</param>
/// <param name="Type">What it is saved as.</param>
/// <param name="IsOptional">Whether it may be null.</param>
/// <param name="ToValue">C# that reads it from <c>fields</c>.</param>
/// <param name="FromValue">A format string for C# that converts the saved value back.</param>
internal sealed record StoredField(string Name, ValueKind Type, bool IsOptional, string ToValue, string FromValue)
{
    /// <summary>The member to set, if the constructor does not take it.</summary>
    public string? Setter { get; init; }
}

internal sealed record FieldModel(string Name, string Property, ValueKind Type, bool IsOptional, bool NeedsCast, bool RunsUserCode)
{
    /// <summary>Set if it stands for a parameter where a length must belong to a side.</summary>
    public ParameterModel? Parameter { get; init; }
}

internal sealed record RuleModel(string Name, string Text, PropertyModel Property, LayerModel Source, LayerModel? Target)
{
    /// <summary>Null for a rule on one layer.</summary>
    public PairCondition? Condition { get; init; }

    /// <summary>Null for a rule on two layers.</summary>
    public LayerCondition? LayerCondition { get; init; }

    public bool IsForbidden { get; init; }

    public BoundaryRule? Boundary { get; init; }

    public DistanceModel? Distance { get; init; }

    public DistanceModel? Under { get; init; }

    public DistanceModel? Tolerance { get; init; }

    public DistanceModel? Margin { get; init; }

    /// <summary>In ticks.</summary>
    public (long? For, long? Linger) Delays { get; init; }

    /// <summary>The delays that are runs of fixes.</summary>
    public (int? For, int? Linger) Fixes { get; init; }

    public DistanceModel? Accuracy { get; init; }

    public CrossingDirection Direction { get; init; }

    public TrackUse TrackUse =>
        new(Condition, Source.Tracking is not null, Target?.Tracking is not null)
        {
            HasAccuracy = Accuracy is not null,
            AccuracyOwner = Accuracy?.Field?.Side,
            CountsFixes = (Fixes.For ?? Fixes.Linger) is not null,
            DelaysEnters = Delays.For is not null || Fixes.For is not null,
            Direction = Direction,
        };

    public CountModel? Count { get; init; }

    public DuringModel? During { get; init; }

    public PickModel? Pick { get; init; }

    public bool In3D { get; init; }

    public Expression? Filter { get; init; }

    /// <summary>The filter again, split where it was written with <c>and</c>.</summary>
    public EquatableArray<WrittenTerm> Terms { get; init; }

    /// <summary>Where the filter stands in its <c>.topo</c> file, for stack traces.</summary>
    public (string Path, int Line)? FilterLine { get; init; }
}

/// <summary>A fixed length, or with a field, each feature's own.</summary>
internal sealed record DistanceModel(double Value, LengthUnit Unit, FieldRead? Field);

internal enum CountKind
{
    No,
    AtLeast,
    AtMost,
    Exactly,
}

internal sealed record CountModel(CountKind Kind, long Count);
