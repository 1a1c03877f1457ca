namespace TopologyDsl.Generator.Syntax;

internal sealed record Identifier(string Text, Place Place);

internal abstract record ExpressionSyntax(Place Place)
{
    /// <summary>For a whole filter and the operands of its <c>and</c>: as written, on one line.</summary>
    public string? Text { get; init; }
}

/// <summary>The value is a <see cref="long"/>, <see cref="double"/>, <see cref="bool"/> or <see cref="string"/>.</summary>
internal sealed record LiteralSyntax(object Value, Place Place) : ExpressionSyntax(Place);

/// <summary><c>trucks.speed</c>, or a bare name: a field that only one side has, or a side's geometry.</summary>
internal sealed record ReferenceSyntax(Identifier? Operand, Identifier Name, Place Place) : ExpressionSyntax(Place);

internal sealed record QuantitySyntax(ExpressionSyntax Amount, Identifier Unit, Place Place) : ExpressionSyntax(Place);

/// <summary>The operator is <c>-</c>, <c>not</c> or <c>missing</c>.</summary>
internal sealed record UnarySyntax(string Operator, ExpressionSyntax Operand, Place Place) : ExpressionSyntax(Place);

/// <summary>Arithmetic or a comparison, with the operator spelt as in C#.</summary>
internal sealed record BinarySyntax(ExpressionSyntax Left, string Operator, ExpressionSyntax Right, Place Place) : ExpressionSyntax(Place);

/// <summary>A run of <c>and</c> or of <c>or</c>, kept flat so that a long one needs no deep recursion.</summary>
internal sealed record LogicSyntax(bool IsAnd, EquatableArray<ExpressionSyntax> Operands, Place Place) : ExpressionSyntax(Place);

internal sealed record InSyntax(ExpressionSyntax Value, bool IsNegated, EquatableArray<ExpressionSyntax> Choices, Place Place)
    : ExpressionSyntax(Place);

internal sealed record CallSyntax(Identifier Function, EquatableArray<ExpressionSyntax> Arguments, Place Place) : ExpressionSyntax(Place);

/// <summary><c>X in LIST</c>, or <c>SIDE in RULE</c>.</summary>
internal sealed record MemberSyntax(ExpressionSyntax Value, bool IsNegated, ReferenceSyntax Holder, Place Place) : ExpressionSyntax(Place);
