namespace TopologyDsl.Generator.Binding;

/// <summary>Types a filter, checks that lengths meet only lengths, and folds units into constants.</summary>
internal sealed class ExpressionBinder(Scope scope)
{
    public static readonly string[] Functions =
    [
        "abs",
        "min",
        "max",
        "distance",
        "area",
        "length",
        "intersection",
        "union",
        "difference",
        "symdifference",
        "shares",
    ];

    public Expression BindCondition(ExpressionSyntax syntax) =>
        Bind(syntax) switch
        {
            { Type: ValueKind.Bool, IsOptional: true } optional => new Apply(ValueKind.Bool, Operation.IsTrue, [optional]),
            { Type: ValueKind.Bool or ValueKind.Error } condition => condition,
            var other => Mismatch(syntax, $"This is {Describe(other)}, but a condition is needed. Compare it with something."),
        };

    private static string Describe(Expression value) =>
        value switch
        {
            { Type: ValueKind.Number, Power: 1 } => "a length",
            { Type: ValueKind.Number, Power: 2 } => "an area",
            { Type: ValueKind.Number, Power: not (0 or null) } => "a product or ratio of lengths",
            { Type: ValueKind.Number } => "a number",
            { Type: ValueKind.Integer } => "an integer",
            { Type: ValueKind.Bool } => "true or false",
            { Type: ValueKind.Text } => "text",
            { Type: ValueKind.Guid } => "a guid",
            { Type: ValueKind.Time } => "a time",
            { Type: ValueKind.TextList or ValueKind.IntegerList } => "a list",
            _ => "a geometry",
        };

    private static bool IsNumeric(Expression value) => value.Type is ValueKind.Number or ValueKind.Integer;

    public static Expression Widened(Expression value) =>
        value switch
        {
            Constant { Value: long whole } => new Constant(ValueKind.Number, (double)whole) { Power = value.Power },
            { Type: ValueKind.Integer } => new Apply(ValueKind.Number, Operation.Widen, [value]),
            _ => value,
        };

    private static Expression Checked(Expression result) => result.Children.Any(child => child is Invalid) ? new Invalid() : result;

    public Expression Bind(ExpressionSyntax syntax) =>
        syntax switch
        {
            LiteralSyntax literal => BindLiteral(literal),
            ReferenceSyntax reference => scope.Resolve(reference),
            QuantitySyntax quantity => BindQuantity(quantity),
            UnarySyntax { Operator: "not" } not => Checked(new Apply(ValueKind.Bool, Operation.Not, [BindCondition(not.Operand)])),
            UnarySyntax { Operator: "missing" } test => BindIsMissing(test),
            UnarySyntax minus => Keeping(Operation.Negate, BindNumber(minus.Operand)),
            LogicSyntax logic => Checked(
                new Apply(ValueKind.Bool, logic.IsAnd ? Operation.And : Operation.Or, [.. logic.Operands.Select(BindCondition)])
            ),
            BinarySyntax
            {
                Left: QuantitySyntax length,
                Operator: "/",
                Right: ReferenceSyntax { Operand: null, Name.Text: "h" or "hr" or "s" or "min" } per
            } when scope.IsStranger(per.Name.Text) => scope.Report(
                ProblemKind.UnknownUnit,
                length.Unit.Place.Through(per.Place),
                Scope.NoUnitOfSpeed($"{length.Unit.Text}/{per.Name.Text}")
            ),
            BinarySyntax { Operator: "+" or "-" or "*" or "/" or "%" } arithmetic => BindArithmetic(arithmetic),
            BinarySyntax comparison => BindComparison(comparison),
            InSyntax list => BindIn(list),
            MemberSyntax member => new MemberBinder(scope, this).Bind(member),
            _ => BindCall((CallSyntax)syntax),
        };

    private static Expression Keeping(Operation operation, Expression operand) =>
        Checked(new Apply(ValueKind.Number, operation, [Widened(operand)]) { Power = operand.Power });

    private Expression BindComparison(BinarySyntax comparison)
    {
        var left = Bind(comparison.Left);
        return Compare(left, comparison.Operator, BindBeside(left, comparison.Right), comparison);
    }

    /// <summary>Beside text, an unknown word is most likely text that lacks its quotes.</summary>
    private Expression BindBeside(Expression other, ExpressionSyntax syntax) =>
        other.Type == ValueKind.Text
        && syntax is ReferenceSyntax { Operand: null, Name.Text: var word }
        && word.ToLowerInvariant() is not ("null" or "none" or "nil")
        && scope.IsStranger(word)
            ? scope.Report(
                ProblemKind.UnknownField,
                syntax.Place,
                $"No layer of this rule has a field '{word}'. If it is text, write \"{word}\".",
                $"\"{word}\""
            )
            : Bind(syntax);

    private Expression BindLiteral(LiteralSyntax literal) =>
        literal.Value switch
        {
            long whole => new Constant(ValueKind.Integer, whole) { Power = whole == 0 ? null : 0 },
            double number when double.IsInfinity(number) => scope.Report(
                ProblemKind.BadThreshold,
                literal.Place,
                "The number is too large. Write one below 1e308."
            ),
            double number => new Constant(ValueKind.Number, number) { Power = number == 0 ? null : 0 },
            bool => new Constant(ValueKind.Bool, literal.Value),
            _ => new Constant(ValueKind.Text, literal.Value),
        };

    public Expression BindNumber(ExpressionSyntax syntax) =>
        Bind(syntax) is var value && (IsNumeric(value) || value is Invalid)
            ? value
            : Mismatch(syntax, $"This is {Describe(value)}, but a number is needed.");

    private Expression BindQuantity(QuantitySyntax quantity)
    {
        var amount = Widened(BindNumber(quantity.Amount));
        if (amount is Invalid || scope.ResolveUnit(quantity.Unit, Quantity.Length, Quantity.Area) is not { } unit)
            return new Invalid();
        if (amount.Power is not (0 or null))
            return scope.Report(ProblemKind.WrongUnit, quantity.Unit.Place, $"This is {Describe(amount)} already. Remove the unit.");

        int power = unit.Measures == Quantity.Area ? 2 : 1;
        decimal perUnit = Lengths.MetersPerUnit(scope.Space) * (power == 2 ? Lengths.MetersPerUnit(scope.Space) : 1);
        Expression scaled =
            amount is Constant { Value: double value } ? new Constant(ValueKind.Number, Lengths.Scale(value, unit.Size, perUnit))
            : unit.Size == perUnit ? amount
            : new Binary(ValueKind.Number, amount, "*", new Constant(ValueKind.Number, Lengths.Scale(1, unit.Size, perUnit)));
        scaled = scaled with { Power = power };
        return scaled;
    }

    private Expression BindIsMissing(UnarySyntax test) =>
        Bind(test.Operand) switch
        {
            Invalid => new Invalid(),
            { Type: ValueKind.Geometry } => Mismatch(test, "A geometry is never missing. Test a field instead."),
            { Type: ValueKind.TextList or ValueKind.IntegerList } => Mismatch(
                test,
                "A list that is left out is empty, and never missing. Test a member with 'in'."
            ),
            var value => new Apply(ValueKind.Bool, Operation.IsMissing, [value]),
        };

    private Expression BindArithmetic(BinarySyntax syntax)
    {
        Expression left = BindNumber(syntax.Left),
            right = BindNumber(syntax.Right);
        if (left is Invalid || right is Invalid)
            return new Invalid();
        if (syntax.Operator == "%" && left.Type == ValueKind.Integer && right.Type == ValueKind.Integer)
            return new Binary(ValueKind.Integer, left, "%", right) { IsOptional = true };

        var result = new Binary(ValueKind.Number, Widened(left), syntax.Operator, Widened(right));
        return syntax.Operator switch
        {
            "*" => result with { Power = left.Power + right.Power },
            "/" => result with { Power = left.Power - right.Power },
            _ => WithSharedPower(result, left, right, syntax),
        };
    }

    /// <summary>
    /// On a plane, a bare number is a length in the plane's own unit. On the globe, it would be degrees mistaken for metres.
    /// </summary>
    private Expression WithSharedPower(Expression result, Expression left, Expression right, ExpressionSyntax syntax)
    {
        bool oneIsBare = left.Power == 0 || right.Power == 0;
        if (
            left.Power is null
            || right.Power is null
            || left.Power == right.Power
            || scope.Space == Space.Planar
            || (oneIsBare && scope.Space != Space.Geographic)
        )
        {
            return result.Type == ValueKind.Bool
                ? result
                : result with
                {
                    Power = left.Power is null or 0 ? right.Power ?? left.Power : left.Power,
                };
        }

        string example = left.Power == 2 || right.Power == 2 ? "m2 or ha" : "m or km";
        return scope.Report(
            ProblemKind.WrongUnit,
            syntax.Place,
            oneIsBare
                ? $"One side is {Describe(left.Power == 0 ? right : left)} and the other has no unit. "
                    + $"Put one after the number or field, such as {example}."
                : $"One side is {Describe(left)} and the other {Describe(right)}. Use the same kind of unit on both."
        );
    }

    private Expression Compare(Expression left, string comparison, Expression right, ExpressionSyntax syntax)
    {
        left = AsTypeOf(right, left, syntax);
        right = AsTypeOf(left, right, syntax);
        if (left is Invalid || right is Invalid)
            return new Invalid();
        if (IsNumeric(left) && IsNumeric(right))
        {
            bool exact = left.Type == ValueKind.Integer && right.Type == ValueKind.Integer;
            return WithSharedPower(
                new Binary(ValueKind.Bool, exact ? left : Widened(left), comparison, exact ? right : Widened(right)),
                left,
                right,
                syntax
            );
        }

        if (left.Type == ValueKind.Geometry || right.Type == ValueKind.Geometry)
            return Mismatch(syntax, "A layer's name stands for its geometry, which cannot be compared. Compare a field, such as its 'id'.");
        if (left.Type.IsList() || right.Type.IsList())
            return Mismatch(syntax, "A list cannot be compared. Write 'VALUE in LIST', or 'shares(a, b)' for two lists.");
        if (left.Type != right.Type)
        {
            string advice =
                (left is Constant || right is Constant) && (left.Type == ValueKind.Text || right.Type == ValueKind.Text)
                    ? "Text goes in double quotes, and nothing else does."
                    : "Compare values of one type.";
            return Mismatch(syntax, $"One side is {Describe(left)} and the other {Describe(right)}. {advice}");
        }

        return left.Type == ValueKind.Bool && comparison is not ("==" or "!=")
            ? Mismatch(syntax, "True and false have no order. Use '=' or '!='.")
            : new Binary(ValueKind.Bool, left, comparison, right);
    }

    /// <summary>Guids and times are written as text.</summary>
    private Expression AsTypeOf(Expression other, Expression value, ExpressionSyntax syntax) =>
        other.Type == ValueKind.Time && value is Constant { Value: string text }
            ? Literals.AsTime(text, syntax.Place, scope)
            : AsGuidIfNeeded(value, other, syntax);

    private Expression AsGuidIfNeeded(Expression value, Expression other, ExpressionSyntax syntax) =>
        other.Type != ValueKind.Guid || value is not Constant { Value: string text } ? value
        : Guid.TryParse(text, out var guid) ? new Constant(ValueKind.Guid, guid)
        : Mismatch(syntax, "The text is not a guid. Write one such as \"6f9619ff-8b86-d011-b42d-00c04fc964ff\".");

    private Expression BindIn(InSyntax list)
    {
        var value = Bind(list.Value);
        var tests = new List<Expression>();
        foreach (var choice in list.Choices.TakeWhile(_ => tests.LastOrDefault() is not Invalid))
            tests.Add(Compare(value, list.IsNegated ? "!=" : "==", BindBeside(value, choice), choice));
        return Checked(new Apply(ValueKind.Bool, list.IsNegated ? Operation.And : Operation.Or, [.. tests]));
    }

    private Expression BindCall(CallSyntax call)
    {
        string name = call.Function.Text.ToLowerInvariant();
        if (
            call.Arguments.Count == 0
            && (!Functions.Contains(name) || scope.Topology.Methods.Any(method => method.Name.Text == call.Function.Text))
        )
        {
            return new MethodBinder(scope).Bind(call.Function);
        }

        if (!Functions.Contains(name))
        {
            string advice = Spelling.Closest(name, Functions) is { } meant
                ? $"Did you mean '{meant}'?"
                : $"Write {Spelling.OneOf(Functions)}, or call your own method with no arguments.";
            return scope.Report(ProblemKind.TypeMismatch, call.Function.Place, $"There is no function '{call.Function.Text}'. {advice}");
        }

        int wanted = name is "abs" or "area" or "length" ? 1 : 2;
        if (call.Arguments.Count != wanted)
            return Mismatch(call, $"'{name}' takes {(wanted == 1 ? "one argument" : "two arguments")}.");
        if (name == "shares")
            return new MemberBinder(scope, this).BindShares(call);
        if (name is "distance" or "area" or "length")
            return BindMeasure(name, call);
        if (Enum.TryParse(name, ignoreCase: true, out OverlayOperation overlay))
            return Checked(new Overlay(overlay, BindGeometry(call.Arguments[0]), BindGeometry(call.Arguments[1])));
        if (name == "abs")
            return Keeping(Operation.Abs, BindNumber(call.Arguments[0]));

        Expression left = BindNumber(call.Arguments[0]),
            right = BindNumber(call.Arguments[1]);
        var choice = Checked(new Apply(ValueKind.Number, name == "min" ? Operation.Min : Operation.Max, [Widened(left), Widened(right)]));
        return choice is Invalid ? choice : WithSharedPower(choice, left, right, call);
    }

    private Expression BindMeasure(string name, CallSyntax call)
    {
        EquatableArray<Expression> figures = [.. call.Arguments.Select(BindGeometry)];
        if (
            name != "distance"
            && figures[0] is GeometryRead read
            && scope.Operands[(int)read.Side] is { Layer: var layer, Form: var form }
            && layer.Shape.Seen(form).Dimension() < (name == "area" ? 2 : 1)
        )
        {
            return Mismatch(
                call,
                $"'{form.Keyword()}{layer.Name}' is a {layer.Shape.Seen(form).Keyword()}, so its {name} is always zero. "
                    + "Measure the other side."
            );
        }

        var operation = name switch
        {
            "distance" => Operation.Distance,
            "area" => Operation.Area,
            _ => Operation.Length,
        };
        return Checked(new Apply(ValueKind.Number, operation, figures) { Power = name == "area" ? 2 : 1 });
    }

    private Expression BindGeometry(ExpressionSyntax syntax) =>
        (syntax is ReferenceSyntax { Operand: null } side ? scope.ResolveGeometry(side.Name) : Bind(syntax)) is var value
        && value.Type is ValueKind.Geometry or ValueKind.Error
            ? value
            : Mismatch(syntax, $"This is {Describe(value)}, but a geometry is needed. Write the name of one of the rule's sides.");

    private Invalid Mismatch(ExpressionSyntax syntax, string message) => scope.Report(ProblemKind.TypeMismatch, syntax.Place, message);
}
