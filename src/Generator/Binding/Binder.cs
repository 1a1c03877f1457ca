namespace TopologyDsl.Generator.Binding;

/// <summary>The model, which is null if nothing can be generated, and what is wrong with it.</summary>
internal sealed record Bound(TopologyModel? Model, EquatableArray<Finding> Findings);

/// <summary>A layer's declaration beside what was made of it.</summary>
internal sealed record BoundLayer(LayerSyntax Syntax, LayerModel Model);

/// <summary>Checks a topology's names, layers and rules, and lowers it to the model.</summary>
internal sealed class Binder
{
    /// <summary>What a record declares or inherits, and so cannot have as a parameter.</summary>
    private static readonly string[] RecordMembers =
    [
        "Equals",
        "GetHashCode",
        "ToString",
        "PrintMembers",
        "Deconstruct",
        "Clone",
        "GetType",
        "MemberwiseClone",
        "ReferenceEquals",
        "Finalize",
    ];

    private readonly TopologySyntax _topology;
    private readonly Findings _findings = new();
    private readonly Dictionary<string, Identifier> _members = [];
    private readonly Declared _declared = new();

    private Binder(TopologySyntax topology) => _topology = topology;

    public static Bound Bind(TopologySyntax topology) => topology.IsShadowed ? new(null, topology.Findings) : new Binder(topology).Bind();

    private Bound Bind()
    {
        foreach (var finding in _topology.Findings)
            _findings.Add(finding);

        var layerNames = _topology
            .Layers.Select(layer => (Syntax: layer, Member: ClaimMember(layer.Name, layer.Property, "Layer")))
            .ToList();
        var ruleNames = _topology.Rules.Select(rule => (Syntax: rule, Member: ClaimMember(rule.Name, rule.Property, "Rule"))).ToList();
        foreach (var parameter in _topology.Parameters)
            BindParameter(parameter);
        HashSet<string> taken = [.. _members.Keys, _topology.Class.Name, .. _topology.Methods.Select(method => method.Name.Text)];
        var layers = new Dictionary<string, BoundLayer>();
        foreach (var (syntax, member) in layerNames)
        {
            // With two layers of one name, a rule may mean either, so it is left unchecked.
            layers[syntax.Name.Text] = layers.TryGetValue(syntax.Name.Text, out var first)
                ? first with
                {
                    Syntax = first.Syntax with { IsBroken = true },
                }
                : BindLayer(syntax, member ?? CSharpNames.Claim(taken, "Layer"), taken);
        }

        foreach (var derived in layers.Values.Where(layer => layer.Syntax is { DerivedFrom: not null, IsBroken: false }))
        {
            var name = derived.Syntax.DerivedFrom!;
            Func<string, ShapeKind, bool, Problem?> check = derived.Syntax.HoldsGaps ? RuleChecks.CheckGapsOf : RuleChecks.CheckPolygonize;
            if (RuleBinder.FindLayer(name, layers, _topology, _findings) is { } origin)
                _findings.Add(check(origin.Name, origin.Shape, origin.DerivedFrom is not null), name.Place);
        }

        var stubs = new List<PropertyModel>();
        var rules = new List<(RuleSyntax Syntax, RuleModel Model)>();
        foreach (var (syntax, member) in ruleNames.Where(rule => rule.Member is not null))
        {
            var binder = new RuleBinder(_topology, syntax, member!, layers, _declared, _findings);
            if ((_declared.Rules[syntax.Name.Text] = binder.Bind()) is { } rule)
                rules.Add((syntax, rule));
            else
                stubs.Add(binder.Property);
        }

        if (_findings.ErrorCount > 0)
            stubs.AddRange(_topology.UnboundNames.Select(name => new PropertyModel("private static", "object", name)));
        WarnOfDuplicates(rules);
        WarnOfUnused(layers.Values);
        var model = new TopologyModel(
            _topology.Class,
            _topology.Space ?? default,
            [.. layers.Values.Select(layer => layer.Model)],
            [.. rules.Select(rule => rule.Model)]
        )
        {
            Stubs = [.. stubs],
            Parameters = [.. _declared.Parameters.Values],
            MethodDefinitions = [.. _topology.Methods.Select(method => method.Definition).OfType<string>()],
            HasErrors =
                _findings.ErrorCount > 0 || stubs.Count > 0 || _topology.Space is null || layers.Values.Any(layer => layer.Syntax.IsBroken),
        };
        return new(model, _findings.ToArray());
    }

    /// <returns>The property's name, or null if another declaration has it.</returns>
    private string? ClaimMember(Identifier name, PropertyModel? declared, string suffix)
    {
        string member = declared?.Name ?? CSharpNames.Pascal(name.Text);
        if (declared is null && member == _topology.Class.Name)
            member += suffix;
        if (declared is null && _topology.Methods.Any(method => method.Name.Text == member))
        {
            _findings.Add(
                ProblemKind.DuplicateName,
                name.Place,
                $"'{name.Text}' becomes the property '{member}', but the class has a method of that name. Rename one."
            );
            return null;
        }

        return Claim(_members, member, name) ? member : null;
    }

    private bool Claim(Dictionary<string, Identifier> claimed, string member, Identifier name)
    {
        if (!claimed.TryGetValue(member, out var earlier))
        {
            claimed[member] = name;
            return true;
        }

        int line = earlier.Place.Lines.Start.Line + 1;
        _findings.Add(
            ProblemKind.DuplicateName,
            name.Place,
            earlier.Text == name.Text
                ? FormattableString.Invariant($"'{name.Text}' is already declared on line {line}. Rename or remove one.")
                : FormattableString.Invariant(
                    $"'{name.Text}' and '{earlier.Text}' on line {line} both become '{member}' in C#. Rename one."
                )
        );
        return false;
    }

    private void BindParameter(ParamSyntax parameter)
    {
        if (ClaimMember(parameter.Name, parameter.Property, "Parameter") is not { } member)
            return;

        var scope = new Scope(_topology, [], _findings);
        var type = parameter.Type;
        var values = parameter.Values.Select(value => Literals.As(type.IsList() ? type.MemberType() : type, value, scope));
        var property = parameter.Property ?? new("public", type.TypeName(), member) { Accessors = ["get", "set"] };
        _declared.Parameters[parameter.Name.Text] = new(parameter.Name.Text, type, property, [.. values.OfType<Constant>()]);
    }

    private BoundLayer BindLayer(LayerSyntax layer, string member, HashSet<string> taken)
    {
        if (layer is { IsStrict: true, IsBroken: false } && layer.Shape.Dimension() is 0 or 1)
        {
            _findings.Add(
                ProblemKind.ClauseDoesNotApply,
                layer.StrictPlace ?? layer.Name.Place,
                $"'strict' refuses invalid polygons, but a {layer.Shape.Keyword()} layer holds none. Remove it."
            );
        }

        bool generatesFields = layer.Property is null && layer.Fields.Count > 0;
        string? fieldsType = generatesFields ? CSharpNames.Claim(taken, $"{member}Fields") : layer.FieldsType;
        int errors = _findings.ErrorCount;
        var fields = BindFields(layer, generatesFields ? fieldsType : null);
        string type = layer.DerivedFrom is null
            ? RuntimeNames.LayerType(layer.Shape, layer.Key, fieldsType)
            : RuntimeNames.Api + (layer.HoldsGaps ? "GapLayer" : "PolygonizedLayer");
        var model = new LayerModel(layer.Name.Text, layer.Shape, layer.Key, layer.Property ?? new("public", type, member))
        {
            FieldsType = fieldsType,
            GeneratesFieldsType = generatesFields,
            Fields = fields,
            Stored = generatesFields ? [.. fields.Select(Stored)] : layer.Stored.Fields,
            StoresItself = layer.Stored.StoresItself,
            Expire = new Scope(_topology, [], _findings).ResolveDuration(layer.Expire, mayBeZero: false),
            DerivedFrom = layer.DerivedFrom?.Text,
            IsStrict = layer.IsStrict,
        };
        model = model with { Tracking = new TrackingBinder(_topology, new(layer, model), _declared, _findings).Bind() };
        return new(layer with { IsBroken = layer.IsBroken || _findings.ErrorCount > errors }, model);
    }

    private static StoredField Stored(FieldModel field) =>
        new(
            field.Name,
            field.Type,
            field.IsOptional,
            field.Type.IsList()
                ? $"fields.{field.Property} ?? global::System.Array.Empty<{field.Type.MemberType().TypeName()}>()"
                : $"fields.{field.Property}",
            field.IsOptional ? $"({field.Type.TypeName()}?){{0}}" : $"({field.Type.TypeName()}){{0}}!"
        );

    private EquatableArray<FieldModel> BindFields(LayerSyntax layer, string? generatedType)
    {
        var fields = new List<FieldModel>();
        var claimed = new Dictionary<string, Identifier>();
        foreach (var field in layer.Fields)
        {
            string property = generatedType is null ? CSharpNames.Escaped(field.Name.Text) : CSharpNames.Pascal(field.Name.Text);
            if (generatedType is not null && (property == generatedType || RecordMembers.Contains(property)))
                property += "Field";
            if (!Claim(claimed, property, field.Name))
                continue;
            if (generatedType is not null && Scope.BuiltInFields(layer.Shape).Contains(field.Name.Text))
            {
                _findings.Add(
                    ProblemKind.DuplicateName,
                    field.Name.Place,
                    $"'{field.Name.Text}' is built in, so filters can read it already. Remove the field or rename it."
                );
            }

            fields.Add(new(field.Name.Text, property, field.Type, field.IsOptional, field.NeedsCast, field.RunsUserCode));
        }

        return [.. fields];
    }

    private void WarnOfDuplicates(List<(RuleSyntax Syntax, RuleModel Model)> rules)
    {
        foreach (var twins in rules.GroupBy(rule => Meaning(rule.Model)))
        {
            foreach (var (syntax, _) in twins.Skip(1))
            {
                _findings.Add(
                    ProblemKind.DuplicateRule,
                    syntax.Name.Place,
                    $"'{syntax.Name.Text}' is the same rule as '{twins.First().Model.Name}'. Remove one, or change it."
                );
            }
        }

        object Meaning(RuleModel rule) =>
            (
                rule.Source.Name,
                rule.Condition is { } condition
                    ? condition with
                    {
                        In3D = condition.In3D ?? false,
                        Boundary = condition.Boundary ?? BoundaryRule.Mod2,
                    }
                    : null,
                rule.Distance is { Field: null } distance
                    ? new(Lengths.ToSpace(distance.Value, distance.Unit, _topology.Space ?? default), default, null)
                    : rule.Distance,
                (rule.Count, rule.LayerCondition, rule.Tolerance, rule.Margin, rule.Delays, rule.Condition is null ? rule.Boundary : null),
                (rule.Fixes, rule.Accuracy, rule.Direction, rule.During, rule.Pick),
                rule.Filter
            );
    }

    /// <summary>A topology with no rules at all is plainly meant for rules added at run time.</summary>
    private void WarnOfUnused(IEnumerable<BoundLayer> layers)
    {
        HashSet<string?> used = [.. _topology.Rules.SelectMany(rule => new[] { rule.Source?.Layer.Text, rule.Target?.Layer.Text })];
        bool hasRules = used.Count > 0;
        used.UnionWith(_topology.Layers.Select(layer => layer.DerivedFrom?.Text));
        foreach (var name in layers.Select(layer => layer.Syntax.Name).Where(name => hasRules && !used.Contains(name.Text)))
        {
            _findings.Add(
                ProblemKind.UnusedLayer,
                name.Place,
                $"No rule uses the layer '{name.Text}'. Remove it, or suppress this warning if queries or rules added at run time do."
            );
        }
    }
}
