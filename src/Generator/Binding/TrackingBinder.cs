namespace TopologyDsl.Generator.Binding;

/// <summary>Checks a layer's <c>tracked</c>, and the options that need it.</summary>
internal sealed class TrackingBinder(TopologySyntax topology, BoundLayer layer, Declared declared, Findings findings)
{
    private readonly TrackingSyntax _syntax = layer.Syntax.Tracking;

    /// <summary>Null if the layer is not tracked.</summary>
    public TrackingModel? Bind()
    {
        if (layer.Syntax.IsBroken || topology.Space is not { } space)
            return null;
        if (_syntax.Tracked is not { } tracked)
        {
            RefuseOptions();
            return null;
        }
        if (findings.Add(TrackChecks.CheckShape(layer.Model.Name, layer.Model.Shape), tracked))
            return null;

        if (_syntax.IgnoreJumpsOver is { } speed)
            findings.Add(TrackChecks.CheckSpeed(speed.Value) ?? RuleChecks.CheckUnit(hasUnit: true, space), speed.Place);
        var scope = new Scope(topology, [new(Side.Source, layer.Model, Alias: null, OperandForm.None)], findings) { Declared = declared };
        return new(
            scope.ResolveDuration(_syntax.Wait),
            scope.ResolveDuration(_syntax.Reorder),
            scope.ResolveDuration(_syntax.Ahead),
            _syntax.IgnoreJumpsOver?.Value,
            _syntax.IgnoreWhen is { } filter ? BindFilter(filter, scope) : null
        );
    }

    private void RefuseOptions()
    {
        (string Form, Place? Place)[] options =
        [
            ("wait", _syntax.Wait?.Place),
            ("reorder", _syntax.Reorder?.Place),
            ("ahead", _syntax.Ahead?.Place),
            ("ignore when", _syntax.IgnoreWhen?.Place),
            ("ignore jumps", _syntax.IgnoreJumpsOver?.Place),
        ];
        if (Array.Find(options, option => option.Place is not null) is (var form, { } place))
            findings.Add(TrackChecks.NeedsTracked(form, layer.Model.Name), place);
    }

    private Expression BindFilter(ExpressionSyntax syntax, Scope scope)
    {
        var filter = new ExpressionBinder(scope).BindCondition(syntax);
        if (filter.SelfAndDescendants().Any(node => node is GeometryRead))
        {
            findings.Add(ProblemKind.TypeMismatch, syntax.Place, "'ignore when' looks at one fix. Test its fields, or its x and y.");
        }
        else if (filter is not Invalid && RuleBinder.IsConstant(filter))
        {
            findings.Add(
                ProblemKind.ConstantFilter,
                syntax.Place,
                "The filter gives the same answer for every fix. Compare a field, or remove it."
            );
        }

        return filter;
    }
}
