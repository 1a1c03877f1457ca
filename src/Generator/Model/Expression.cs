namespace TopologyDsl.Generator.Model;

/// <summary>The first four are the types that a field can be declared with, in the order of their keywords.</summary>
internal enum ValueKind
{
    Number,
    Integer,
    Bool,
    Text,
    Guid,
    Geometry,
    Time,
    TextList,
    IntegerList,

    /// <summary>A C# member of a type that the language does not have.</summary>
    Unsupported,

    /// <summary>An error has been reported, and nothing built on this should report another.</summary>
    Error,
}

/// <summary>A typed node of a filter. Lengths and areas are in the unit of the space.</summary>
internal abstract record Expression(ValueKind Type)
{
    /// <summary>An integer or bool that may be missing. A missing number is NaN and a missing text is null, so they need no flag.</summary>
    public bool IsOptional { get; init; }

    /// <summary>0 for a plain number, 1 for a length, 2 for an area; null where either would do, as for zero or a coordinate.</summary>
    public int? Power { get; init; } = 0;

    public virtual IEnumerable<Expression> Children => [];

    public IEnumerable<Expression> SelfAndDescendants() => Children.SelectMany(child => child.SelfAndDescendants()).Prepend(this);
}

internal sealed record Invalid() : Expression(ValueKind.Error);

internal sealed record Constant(ValueKind Type, object Value) : Expression(Type);

internal sealed record FieldRead(Side Side, FieldModel Field) : Expression(Field.Type);

internal sealed record ParameterRead(ParameterModel Parameter) : Expression(Parameter.Type);

/// <summary><c>SIDE in RULE</c>.</summary>
internal sealed record MembershipRead(Side Side, PropertyModel Rule) : Expression(ValueKind.Bool);

internal sealed record KeyRead(Side Side, ValueKind Type) : Expression(Type);

/// <summary>The axis is <c>X</c>, <c>Y</c> or <c>Z</c>.</summary>
internal sealed record CoordinateRead(Side Side, string Axis) : Expression(ValueKind.Number);

internal sealed record GeometryRead(Side Side) : Expression(ValueKind.Geometry);

internal enum Operation
{
    /// <summary>An integer as a number.</summary>
    Widen,

    /// <summary>A bool that may be missing as one that is not: missing is false.</summary>
    IsTrue,
    IsMissing,
    Not,
    Negate,
    And,
    Or,
    Abs,
    Min,
    Max,
    Distance,
    Area,
    Length,
    In,
    Shares,
}

internal sealed record Apply(ValueKind Type, Operation Operation, EquatableArray<Expression> Operands) : Expression(Type)
{
    public override IEnumerable<Expression> Children => Operands;
}

/// <summary>Arithmetic or a comparison on two operands of one type, with the operator spelt as in C#.</summary>
internal sealed record Binary(ValueKind Type, Expression Left, string Operator, Expression Right) : Expression(Type)
{
    public override IEnumerable<Expression> Children => [Left, Right];
}

internal sealed record Overlay(OverlayOperation Operation, Expression First, Expression Second) : Expression(ValueKind.Geometry)
{
    public override IEnumerable<Expression> Children => [First, Second];
}

/// <summary>A call of one of the user's methods.</summary>
internal sealed record MethodCall(ValueKind Type, string Name, bool IsStatic, EquatableArray<MethodArgument> Arguments) : Expression(Type);

internal sealed record MethodArgument(Side Side, bool IsKey);

internal sealed record WrittenTerm(string Text, Expression Test);
