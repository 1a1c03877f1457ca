namespace TopologyDsl.Generator.Binding;

/// <summary>Checks one rule. It stops at the first stage that finds an error, since later ones would only echo it.</summary>
internal sealed class RuleBinder(
    TopologySyntax topology,
    RuleSyntax rule,
    string member,
    Dictionary<string, BoundLayer> layers,
    Declared declaredSoFar,
    Findings findings
)
{
    private readonly int _errorsBefore = findings.ErrorCount;

    /// <summary>The rule's property. For a rule with errors, its type is a best guess, so that code that uses it still compiles.</summary>
    public PropertyModel Property => rule.Property ?? new("public", PropertyType, member);

    private bool HasErrors => findings.ErrorCount > _errorsBefore;

    private string PropertyType
    {
        get
        {
            KeyKind source = GuessKey(rule.Source),
                target = GuessKey(rule.Target);
            bool isOnOneLayer =
                rule.Relation is null && (rule.Where is not null || rule.During is not null || rule.Check is not null || !rule.IsBroken);
            return rule.Check?.Value.FindsPlaces() == true ? RuntimeNames.RuleType(KeyKind.Text, null)
                : rule.Check?.Value.FindsPairs() == true ? RuntimeNames.RuleType(source, source)
                : rule.Source?.IsCollective == true ? RuntimeNames.RuleType(target, null)
                : RuntimeNames.RuleType(source, rule.Target?.IsCollective == true || isOnOneLayer ? null : target);
        }
    }

    public RuleModel? Bind()
    {
        if (rule.IsBroken || topology.Space is not { } space)
            return null;
        var source = FindLayer(rule.Source!.Layer, layers, topology, findings);
        var target =
            rule.Target is null || (source is null && rule.Target.Layer.Text == rule.Source.Layer.Text)
                ? null
                : FindLayer(rule.Target.Layer, layers, topology, findings);
        if (source is null || (target is null && rule.Target is not null))
            return null;

        var scope = new Scope(
            topology,
            [
                new(Side.Source, source, rule.Source.Alias?.Text, rule.Source.Shaping),
                .. target is null ? [] : new Operand[] { new(Side.Target, target, rule.Target!.Alias?.Text, rule.Target.Shaping) },
            ],
            findings
        )
        {
            Declared = declaredSoFar,
        };
        var model = new RuleModel(rule.Name.Text, rule.Text, Property, source, target)
        {
            IsForbidden = rule.IsForbidden,
            Boundary = rule.Boundary?.Value,
            In3D = rule.In3D?.Value == true,
            Under =
                rule.Check?.Value == LayerCheck.Spikes ? null : BindFixedLength(DegreesOf(rule.Under) is null ? rule.Under : null, scope),
            Tolerance = BindFixedLength(rule.Tolerance, scope),
            Margin = BindFixedLength(rule.Margin, scope),
            Delays = (BindDuration(rule.For, scope), BindDuration(rule.Linger, scope)),
            Fixes = (BindFixes(rule.For), BindFixes(rule.Linger)),
            Accuracy = rule.Accuracy is null ? null : BindDistance(rule.Accuracy, scope),
            Direction = rule.Direction?.Value ?? default,
        };
        model =
            HasErrors ? model
            : target is null ? CheckOneLayer(model)
            : BindPair(model, scope, space);
        if (!HasErrors && TrackChecks.Check(model.TrackUse) is { } problem)
            findings.Add(problem, PlaceOf(problem) ?? rule.Name.Place);
        if (!HasErrors && rule.Where is { } where)
            model = BindFilter(model, where, scope);
        if (!HasErrors)
            model = new RefinementBinder(rule, scope).Bind(model);
        if (
            !HasErrors
            && rule.Property is { } declared
            && RuntimeNames.ForPeople(declared.Type).Replace("?", "") != RuntimeNames.ForPeople(PropertyType)
        )
        {
            findings.Add(
                ProblemKind.BadDeclaration,
                rule.Name.Place,
                $"'{rule.Name.Text}' has the wrong type for its rule. Declare it as {RuntimeNames.ForPeople(PropertyType)}."
            );
        }

        if (!HasErrors && RulePlan.For(model).AllocatesBecause is { } reason)
            findings.Add(ProblemKind.CanAllocate, rule.Name.Place, $"'{rule.Name.Text}' can allocate: {reason}.");
        return HasErrors ? null : model;
    }

    private KeyKind GuessKey(OperandSyntax? operand) =>
        operand is null ? default
        : layers.TryGetValue(operand.Layer.Text, out var layer) ? layer.Model.Key
        : Spelling.Closest(operand.Layer.Text, layers.Keys) is { } meant ? layers[meant].Model.Key
        : default;

    /// <summary>Null if there is no such layer, which is reported, or if its own declaration has an error.</summary>
    public static LayerModel? FindLayer(Identifier name, Dictionary<string, BoundLayer> layers, TopologySyntax topology, Findings findings)
    {
        if (layers.TryGetValue(name.Text, out var layer))
            return layer.Syntax.IsBroken ? null : layer.Model;
        if (!topology.LostStatement)
        {
            findings.Add(
                ProblemKind.UnknownLayer,
                name.Place,
                $"There is no layer '{name.Text}'. {Spelling.Advice(name.Text, layers.Keys, "Declare it first.")}",
                Spelling.Closest(name.Text, layers.Keys) is { } meant ? (FixKeys.Replacement, meant) : null
            );
        }

        return null;
    }

    private RuleModel CheckOneLayer(RuleModel model)
    {
        var condition = new LayerCondition(model.Source.Name, model.Source.Shape, rule.Check?.Value)
        {
            In3D = model.In3D,
            UnderLength = model.Under?.Value,
            UnderDegrees = DegreesOf(rule.Under),
            HasBoundaryRule = rule.Boundary is not null,
            HasTolerance = rule.Tolerance is not null,
        };
        if ((rule.Source!.Count?.Place ?? rule.Source.Form?.Place ?? rule.Distance?.Place) is { } needsTwo)
            findings.Add(RuleChecks.NeedsTwoOperands("A distance, a count, or a boundary, endpoints or union"), needsTwo);
        else if ((rule.Swept ?? rule.Margin?.Place) is { } aboutMoving)
            findings.Add(RuleChecks.NeedsTwoOperands(rule.Swept is null ? "'margin'" : "'swept'"), aboutMoving);
        else if (rule.Where is null && rule.Check is null && rule.During is null)
            findings.Add(RuleChecks.NoCondition(), rule.Source.Layer.Place);
        else if (condition.FindProblem() is { } problem)
            findings.Add(problem, PlaceOf(problem) ?? rule.Check!.Place);
        if (rule is { IsForbidden: true, Where: null, Check.Value: LayerCheck.Valid })
        {
            findings.Add(
                ProblemKind.ForbidsTheGood,
                rule.Check.Place,
                $"'forbid' names the fault, so this reports every good shape. Write '{model.Source.Name} is invalid'."
            );
        }

        return model with
        {
            LayerCondition = condition,
        };
    }

    /// <summary>The clause that a problem's message is about, if it is about one.</summary>
    private Place? PlaceOf(Problem problem) =>
        problem.Clause switch
        {
            Clause.In3D => rule.In3D?.Place,
            Clause.Boundary => rule.Boundary?.Place,
            Clause.Margin => rule.Margin?.Place,
            Clause.Swept => rule.Direction?.Place ?? rule.Swept,
            Clause.Accuracy => rule.Accuracy?.Place,
            Clause.Fixes => (IsRunOfFixes(rule.For) ? rule.For : rule.Linger)?.Place,
            Clause.Tolerance => rule.Tolerance?.Place,
            _ => null,
        };

    private RuleModel BindPair(RuleModel model, Scope scope, Space space)
    {
        var (source, relation, target) = (rule.Source!, rule.Relation!, rule.Target!);
        if (rule.Under is { } under)
            findings.Add(RuleChecks.DoesNotApply("'under'", "cracks and spikes"), under.Place);
        if (target.Alias is { } alias && alias.Text == source.Alias?.Text)
            findings.Add(ProblemKind.DuplicateName, alias.Place, $"Both sides are called '{alias.Text}'. Give this one another name.");
        if (source.Count is not null && target.Count is not null)
            findings.Add(RuleChecks.TwoCounts(), target.Count.Place);
        else if ((source.Count ?? target.Count) is { } count)
            findings.Add(RuleChecks.CheckCount(count.Value.Count, count.Value.Kind == CountKind.AtLeast), count.Place);
        if (!HasErrors && (target.Form ?? source.Form) is { } form)
        {
            bool isNo = (source.Count ?? target.Count)?.Value.Kind == CountKind.No;
            _ =
                findings.Add(OperandChecks.CheckForm(model.Source.Name, model.Source.Shape, source.Shaping), (source.Form ?? form).Place)
                || findings.Add(OperandChecks.CheckForm(model.Target!.Name, model.Target.Shape, target.Shaping), form.Place)
                || findings.Add(
                    OperandChecks.CheckUnionCounts(
                        source.Shaping,
                        target.Shaping,
                        source.Count is not null,
                        target.Count is not null,
                        isNo
                    ),
                    (source.Count ?? target.Count)?.Place ?? form.Place
                );
        }

        if (rule.Pattern is { } pattern)
            findings.Add(RuleChecks.CheckPattern(pattern.Value), pattern.Place);
        findings.Add(
            RuleChecks.CheckArguments(relation.Value, rule.Distance is not null, rule.Pattern is not null),
            rule.Distance?.Place ?? relation.Place
        );

        var distance = HasErrors || rule.Distance is null ? null : BindDistance(rule.Distance, scope);
        var condition = new PairCondition(
            space,
            model.Source.Name,
            model.Source.Shape.Seen(source.Shaping),
            relation.Value,
            model.Target!.Name,
            model.Target.Shape.Seen(target.Shaping)
        )
        {
            Pattern = rule.Pattern?.Value.ToUpperInvariant(),
            DistanceOwner = distance?.Field?.Side,
            Counted =
                source.IsCollective ? Side.Source
                : target.IsCollective ? Side.Target
                : null,
            SourceForm = source.Shaping,
            TargetForm = target.Shaping,
            HasMargin = rule.Margin is not null,
            IsSwept = rule.Swept is not null,
            HasTolerance = rule.Tolerance is not null,
            In3D = rule.In3D?.Value,
            Boundary = rule.Boundary?.Value,
        };
        if (!HasErrors && RuleChecks.Check(condition) is { } problem)
            findings.Add(problem, PlaceOf(problem) ?? rule.Pattern?.Place ?? relation.Place);
        return model with { Condition = condition, Distance = distance, Count = (source.Count ?? target.Count)?.Value };
    }

    private static double? DegreesOf(ExpressionSyntax? angle) =>
        angle is QuantitySyntax { Amount: LiteralSyntax amount } quantity
        && quantity.Unit.Text.Equals("deg", StringComparison.OrdinalIgnoreCase)
            ? Convert.ToDouble(amount.Value, null)
            : null;

    private static bool IsRunOfFixes(ExpressionSyntax? delay) =>
        delay is QuantitySyntax { Amount: LiteralSyntax } quantity && quantity.Unit.Text.ToLowerInvariant() is "fixes" or "fix";

    private static long? BindDuration(ExpressionSyntax? delay, Scope scope) => IsRunOfFixes(delay) ? null : scope.ResolveDuration(delay);

    private int? BindFixes(ExpressionSyntax? delay)
    {
        if (!IsRunOfFixes(delay))
            return null;

        var amount = (LiteralSyntax)((QuantitySyntax)delay!).Amount;
        double count = Convert.ToDouble(amount.Value, null);
        return findings.Add(TrackChecks.CheckFixes(count), amount.Place) ? null : (int)count;
    }

    private DistanceModel? BindFixedLength(ExpressionSyntax? length, Scope scope) =>
        length is null
        || findings.Add(
            (length as QuantitySyntax)?.Amount is LiteralSyntax || length is LiteralSyntax ? null : RuleChecks.NeedsFixedLength(),
            length.Place
        )
            ? null
            : BindDistance(length, scope);

    private DistanceModel? BindDistance(ExpressionSyntax length, Scope scope)
    {
        var (amount, unitName) = length is QuantitySyntax quantity ? (quantity.Amount, quantity.Unit) : (length, null);
        double value =
            amount is LiteralSyntax literal ? Convert.ToDouble(literal.Value, null)
            : amount is ReferenceSyntax { Operand: null, Name.Text: "NaN" or "Infinity" or "infinity" } ? double.NaN
            : 0;
        var field = value == 0 && amount is ReferenceSyntax reference ? scope.Resolve(reference) : null;
        if (field is ParameterRead { Parameter: var parameter })
        {
            field = new FieldRead(
                OwnerOf(length, scope),
                new(parameter.Name, "", parameter.Type, false, false, false) { Parameter = parameter }
            );
        }

        if (field is not (null or Invalid or FieldRead { Type: ValueKind.Number or ValueKind.Integer }))
            findings.Add(ProblemKind.TypeMismatch, amount.Place, "A distance must be a number, or a declared number or integer field.");
        if (HasErrors || findings.Add(RuleChecks.CheckLength(value), amount.Place))
            return null;

        if (unitName is null)
            findings.Add(RuleChecks.CheckUnit(hasUnit: false, scope.Space), amount.Place);
        var unit = unitName is null ? LengthUnit.None : scope.ResolveUnit(unitName, Quantity.Length)?.Length ?? default;
        findings.Add(RuleChecks.CheckLength(Lengths.ToSpace(value, unit, scope.Space)), amount.Place);
        return new(value, unit, field as FieldRead);
    }

    /// <summary>
    /// A length that is a parameter is read like a field: an accuracy of the tracked side, a distance of the side that moves least.
    /// </summary>
    private Side OwnerOf(ExpressionSyntax length, Scope scope)
    {
        var byMovement = scope
            .Operands.OrderBy(side => side.Layer.Tracking is not null)
            .ThenBy(side => side.Layer.Shape.IsPoint())
            .ThenBy(side => side.Layer.Expire is not null)
            .ThenByDescending(side => side.Side);
        return (length == rule.Accuracy ? byMovement.Last() : byMovement.First()).Side;
    }

    private RuleModel BindFilter(RuleModel model, ExpressionSyntax where, Scope scope)
    {
        var filter = new ExpressionBinder(scope).BindCondition(where);
        if (!HasErrors && IsConstant(filter))
        {
            findings.Add(
                ProblemKind.ConstantFilter,
                where.Place,
                "The filter gives the same answer for every feature. Compare a field, or remove it."
            );
        }
        else if (!HasErrors && new FilterTruth(model, scope.Space).Judge(filter) is { } warning)
        {
            findings.Add(ProblemKind.ConstantFilter, where.Place, warning);
        }

        return model with
        {
            Filter = filter,
            Terms =
                (where, filter) is (LogicSyntax { IsAnd: true } written, Apply bound) && written.Operands.All(term => term.Text is not null)
                    ? [.. written.Operands.Zip(bound.Operands, (term, test) => new WrittenTerm(term.Text!, test))]
                    : [new(where.Text ?? (where is CallSyntax call ? $"{call.Function.Text}()" : "…"), filter)],
            FilterLine = topology.IsFromAttributes ? null : (where.Place.Path, where.Place.Lines.Start.Line + 1),
        };
    }

    public static bool IsConstant(Expression filter) =>
        filter switch
        {
            Apply { Operation: Operation.And or Operation.Or } logic
                when logic.Operands.Any(operand =>
                    operand is Constant { Value: bool value } && value == (logic.Operation == Operation.Or)
                ) => true,

            // A value compared with itself says at most whether it is missing.
            Binary { Type: ValueKind.Bool, Left: FieldRead { Field.IsOptional: false } or KeyRead } comparison
                when comparison.Left == comparison.Right => true,
            Apply or Binary => filter.Children.All(IsConstant),
            _ => filter is Constant,
        };
}
