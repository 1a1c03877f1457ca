namespace TopologyDsl.Generator.Syntax;

/// <summary>A topology as written, in a <c>.topo</c> file or in attributes. Everything after this point is shared by the two.</summary>
internal sealed record TopologySyntax(ClassModel Class, Place Place, Space? Space)
{
    public EquatableArray<LayerSyntax> Layers { get; init; }

    public EquatableArray<RuleSyntax> Rules { get; init; }

    public EquatableArray<ParamSyntax> Parameters { get; init; }

    /// <summary>The class's own methods, which filters may call.</summary>
    public EquatableArray<MethodSyntax> Methods { get; init; }

    /// <summary>Names in <c>nameof</c> that do not exist. Each gets a stub, so that C# does not report the mistake a second time.</summary>
    public EquatableArray<string> UnboundNames { get; init; }

    public EquatableArray<Finding> Findings { get; init; }

    /// <summary>A statement could not be read at all, so a layer that seems unknown may have been in it.</summary>
    public bool LostStatement { get; init; }

    public bool IsFromAttributes { get; init; }

    /// <summary>Another declaration has the class's name, so nothing can be generated for this one.</summary>
    public bool IsShadowed { get; init; }
}

internal sealed record LayerSyntax(Identifier Name)
{
    public ShapeKind Shape { get; init; } = ShapeKind.Geometry;

    public KeyKind Key { get; init; }

    public bool IsStrict { get; init; }

    public ExpressionSyntax? Expire { get; init; }

    public TrackingSyntax Tracking { get; init; } = new();

    public Identifier? DerivedFrom { get; init; }

    /// <summary>For a derived layer, whether it holds gaps rather than faces.</summary>
    public bool HoldsGaps { get; init; }

    /// <summary>How the user's own type for the fields can be saved, in the attribute form.</summary>
    public (EquatableArray<StoredField>? Fields, bool StoresItself) Stored { get; init; }

    public Place? StrictPlace { get; init; }

    public EquatableArray<FieldSyntax> Fields { get; init; }

    /// <summary>The user's own type for the fields, in the attribute form.</summary>
    public string? FieldsType { get; init; }

    /// <summary>The user's partial property, in the attribute form.</summary>
    public PropertyModel? Property { get; init; }

    /// <summary>The declaration has an error, so rules that use it are not checked.</summary>
    public bool IsBroken { get; init; }
}

/// <summary><c>tracked</c>, and the options of a layer that need it.</summary>
internal sealed record TrackingSyntax
{
    /// <summary>Null if the layer is not tracked.</summary>
    public Place? Tracked { get; init; }

    public ExpressionSyntax? Wait { get; init; }

    public ExpressionSyntax? Reorder { get; init; }

    public ExpressionSyntax? Ahead { get; init; }

    public ExpressionSyntax? IgnoreWhen { get; init; }

    /// <summary>In metres a second.</summary>
    public Written<double>? IgnoreJumpsOver { get; init; }
}

internal sealed record FieldSyntax(Identifier Name, ValueKind Type, bool IsOptional)
{
    /// <summary>A property with a body of its own, which may throw.</summary>
    public bool RunsUserCode { get; init; }

    /// <summary>A <c>float</c> or <c>decimal</c>, which must be converted.</summary>
    public bool NeedsCast { get; init; }
}

internal sealed record RuleSyntax(Identifier Name)
{
    /// <summary>Everything after the name, on one line.</summary>
    public string Text { get; init; } = "";

    public OperandSyntax? Source { get; init; }

    public OperandSyntax? Target { get; init; }

    public Written<Relation>? Relation { get; init; }

    public Written<string>? Pattern { get; init; }

    public ExpressionSyntax? Distance { get; init; }

    public bool IsForbidden { get; init; }

    public Written<LayerCheck>? Check { get; init; }

    /// <summary>The width of cracks, or the angle of spikes.</summary>
    public ExpressionSyntax? Under { get; init; }

    public ExpressionSyntax? Tolerance { get; init; }

    public ExpressionSyntax? For { get; init; }

    public ExpressionSyntax? Linger { get; init; }

    public ExpressionSyntax? Margin { get; init; }

    public Place? Swept { get; init; }

    public Written<CrossingDirection>? Direction { get; init; }

    public ExpressionSyntax? Accuracy { get; init; }

    public ExpressionSyntax? Where { get; init; }

    public DuringSyntax? During { get; init; }

    public PickSyntax? Pick { get; init; }

    public Written<bool>? In3D { get; init; }

    public Written<BoundaryRule>? Boundary { get; init; }

    /// <summary>The user's partial property, in the attribute form.</summary>
    public PropertyModel? Property { get; init; }

    /// <summary>The rule has an error already, so only its property is generated.</summary>
    public bool IsBroken { get; init; }
}

internal sealed record OperandSyntax(
    Identifier Layer,
    Identifier? Alias = null,
    Written<CountModel>? Count = null,
    Written<OperandForm>? Form = null
)
{
    public OperandForm Shaping => Form?.Value ?? OperandForm.None;

    /// <summary>Counted or united, so the rule matches features of the other side.</summary>
    public bool IsCollective => Count is not null || Shaping.HasFlag(OperandForm.Union);
}

/// <summary>It has no values if they could not be read.</summary>
internal sealed record ParamSyntax(Identifier Name, ValueKind Type, EquatableArray<LiteralSyntax> Values)
{
    /// <summary>The user's partial property, in the attribute form.</summary>
    public PropertyModel? Property { get; init; }
}

internal sealed record DuringSyntax(ExpressionSyntax First, ExpressionSyntax? Until, ExpressionSyntax? Zone, Place Place);

internal sealed record PickSyntax(Identifier Side, bool WantsHighest, ExpressionSyntax Score, Place Place);

internal sealed record Written<T>(T Value, Place Place);

/// <summary>A method of the user's. Types are named as <see cref="LayerModel.FieldsType"/> and <see cref="KeyKinds"/> name them.</summary>
internal sealed record MethodSyntax(Identifier Name, bool IsStatic, string ReturnType, EquatableArray<ParameterSyntax> Parameters)
{
    /// <summary>For the implementing half of a partial method, the defining half that the generator must supply.</summary>
    public string? Definition { get; init; }
}

/// <summary>The modifier is empty, <c>in</c>, or another that a filter cannot have.</summary>
internal sealed record ParameterSyntax(string Modifier, string Type);
