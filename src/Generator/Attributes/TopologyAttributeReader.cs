using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace TopologyDsl.Generator.Attributes;

/// <summary>Lowers a <c>[Topology]</c> class to the syntax that a <c>.topo</c> file has. No symbol outlives this step.</summary>
internal sealed class TopologyAttributeReader(INamedTypeSymbol type, Compilation compilation, CancellationToken cancellation)
{
    private readonly Findings _findings = new();

    public TopologySyntax Read(AttributeData attribute, TypeDeclarationSyntax declaration)
    {
        var place = Place.Of(declaration.Identifier);
        var space = new AttributeArguments(attribute, cancellation).Get<int>("space");
        if (space is not null && !Enum.IsDefined(typeof(Space), space.Value))
            _findings.Add(ProblemKind.BadDeclaration, space.Place, "This is not one of the named values of Space. Use one that is.");

        var model = ReadClass(declaration, place);
        var properties = type.GetMembers().OfType<IPropertySymbol>().ToList();
        EquatableArray<LayerSyntax> layers = [.. Marked(properties, "LayerAttribute").Select(ReadLayer)];
        EquatableArray<MethodSyntax> methods =
        [
            .. type.GetMembers().OfType<IMethodSymbol>().Where(method => method.MethodKind == MethodKind.Ordinary).Select(ReadMethod),
        ];
        EquatableArray<ParamSyntax> parameters = [.. Marked(properties, "ParamAttribute").Select(ReadParameter)];
        HashSet<string> fieldNames =
        [
            .. parameters.Select(parameter => parameter.Name.Text),
            .. layers.SelectMany(layer => layer.Fields).Select(field => field.Name.Text).Except(methods.Select(method => method.Name.Text)),
        ];
        EquatableArray<RuleSyntax> rules =
        [
            .. Marked(properties, "RuleAttribute", "ForbidAttribute").Where(IsNotALayer).Select(rule => ReadRule(rule, fieldNames)),
        ];
        return new(model, place, (Space?)space?.Value)
        {
            Layers = layers,
            Rules = rules,
            Parameters = parameters,
            Methods = methods,
            UnboundNames =
            [
                .. Marked(properties, "RuleAttribute", "ForbidAttribute", "LayerAttribute")
                    .SelectMany(each => each.Arguments.NamesOf)
                    .Where(IsUnbound)
                    .Select(name => name.Identifier.Text)
                    .Distinct(),
            ],
            Findings = _findings.ToArray(),
            IsFromAttributes = true,
            IsShadowed = type.IsFileLocal,
        };
    }

    private static Identifier NameOf(ISymbol symbol) => new(symbol.Name, Place.Of(symbol.Locations[0]));

    private static MethodSyntax ReadMethod(IMethodSymbol method) =>
        new(
            NameOf(method),
            method.IsStatic,
            method.IsGenericMethod || method.RefKind != RefKind.None ? "" : method.ReturnType.FullName(),
            [
                .. method.Parameters.Select(parameter => new Syntax.ParameterSyntax(
                    parameter.RefKind switch
                    {
                        RefKind.None => "",
                        RefKind.In => "in",
                        _ => "ref",
                    },
                    parameter.Type.FullName()
                )),
            ]
        );

    private IEnumerable<(IPropertySymbol Property, AttributeArguments Arguments)> Marked(
        List<IPropertySymbol> properties,
        params string[] attributeNames
    ) =>
        from property in properties
        from attribute in property.GetAttributes().Where(attribute => attributeNames.Any(attribute.AttributeClass.IsRuntimeType)).Take(1)
        select (property, new AttributeArguments(attribute, cancellation));

    private bool IsUnbound(SimpleNameSyntax name) =>
        compilation.GetSemanticModel(name.SyntaxTree).LookupSymbols(name.SpanStart, name: name.Identifier.ValueText).IsEmpty;

    private bool IsNotALayer((IPropertySymbol Property, AttributeArguments) rule)
    {
        bool isBoth = rule.Property.GetAttributes().Any(attribute => attribute.AttributeClass.IsRuntimeType("LayerAttribute"));
        if (isBoth)
        {
            _findings.Add(
                ProblemKind.BadDeclaration,
                NameOf(rule.Property).Place,
                $"'{rule.Property.Name}' is marked both as a layer and as a rule. Remove one attribute."
            );
        }

        return !isBoth;
    }

    private ClassModel ReadClass(TypeDeclarationSyntax declaration, Place place)
    {
        TypeDeclarationSyntax[] nesting = [.. declaration.AncestorsAndSelf().OfType<TypeDeclarationSyntax>().Reverse()];
        foreach (var notPartial in nesting.Where(each => !each.Modifiers.Any(SyntaxKind.PartialKeyword)))
            _findings.Add(UserClasses.NotPartial(notPartial.Identifier.ValueText, Place.Of(notPartial.Identifier)));

        string? obstacle =
            type.IsFileLocal ? "is file-local, so generated code cannot add to it. Remove 'file'"
            : type.IsRecord ? "is a record, and a record cannot derive from TopologyEngine. Make it a class"
            : type.IsStatic ? "is static, but a topology is an object with state. Remove 'static'"
            : type.BaseType is { SpecialType: not SpecialType.System_Object } && !type.BaseType.IsRuntimeType("TopologyEngine")
                ? $"derives from '{type.BaseType.Name}', but a topology must derive from TopologyEngine. Remove the base class"
            : null;
        if (obstacle is not null)
            _findings.Add(ProblemKind.BadDeclaration, place, $"'{type.Name}' {obstacle}.");

        string? container = type.ContainingNamespace.IsGlobalNamespace ? null : type.ContainingNamespace.FullName().Replace("global::", "");
        return new(container, [.. nesting.Select(UserClasses.HeadOf)], type.Name, type.FullName().Substring("global::".Length))
        {
            CanDerive = obstacle is null && type.TypeKind == TypeKind.Class,
            SilencedWarnings = UsageWarnings.IdsFor(type),
        };
    }

    /// <summary>The property to implement, and whether it is as a layer or rule must be.</summary>
    private (PropertyModel Model, bool IsUsable) ReadProperty(IPropertySymbol property)
    {
        var syntax = property.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax(cancellation) as PropertyDeclarationSyntax;
        bool isPartial = syntax is not null && property is { IsPartialDefinition: true, PartialImplementationPart: null };
        bool isPlain = property is { IsStatic: false, SetMethod: null, GetMethod: not null, RefKind: RefKind.None };
        if (!isPartial)
        {
            _findings.Add(
                ProblemKind.NotPartial,
                NameOf(property).Place,
                $"The generator implements '{property.Name}', so it must be partial and have no body. "
                    + $"Write 'partial' before its type and '{{ get; }}' after its name."
            );
        }
        else if (!isPlain)
        {
            _findings.Add(
                ProblemKind.BadDeclaration,
                NameOf(property).Place,
                $"'{property.Name}' must be an instance property with a getter alone. Remove 'static', 'set' or 'init'."
            );
        }

        var model = new PropertyModel(
            isPartial ? string.Join(" ", syntax!.Modifiers.Select(modifier => modifier.Text)) : null,
            property.Type.AnnotatedName(),
            CSharpNames.Escaped(property.Name)
        )
        {
            Accessors =
            [
                .. syntax?.AccessorList?.Accessors.Select(accessor => $"{accessor.Modifiers} {accessor.Keyword.Text}".Trim()) ?? [],
            ],
        };
        return (model, isPartial && isPlain && property.Type.TypeKind != TypeKind.Error);
    }

    private ParamSyntax ReadParameter((IPropertySymbol Property, AttributeArguments Arguments) marked) =>
        new ParamAttributeReader(marked.Property, marked.Arguments, _findings).Read(cancellation);

    private LayerSyntax ReadLayer((IPropertySymbol Property, AttributeArguments Arguments) marked)
    {
        var (model, isUsable) = ReadProperty(marked.Property);
        var strict = marked.Arguments.Get<bool>("Strict");
        var layer = new LayerSyntax(NameOf(marked.Property))
        {
            Property = model,
            IsBroken = true,
            IsStrict = strict?.Value == true,
            StrictPlace = strict?.Place,
        };
        if (!isUsable || marked.Arguments.IsBroken)
            return layer;
        try
        {
            layer = layer with
            {
                Expire = marked.Arguments.Parse("Expire", tokens => new ExpressionParser(tokens).ParseDuration()),
                Tracking = ReadTracking(marked.Arguments),
            };
        }
        catch (SyntaxException error)
        {
            _findings.Add(error.Finding);
            return layer;
        }

        if (marked.Arguments.GetName("GapsOf") is not null || marked.Property.Type.IsRuntimeType("GapLayer"))
            return ReadDerived(marked, layer with { HoldsGaps = true });
        if (marked.Arguments.GetName("Polygonize") is not null || marked.Property.Type.IsRuntimeType("PolygonizedLayer"))
            return ReadDerived(marked, layer);

        if (marked.Property.Type is not INamedTypeSymbol declared || declared.LayerShape() is not { } shape)
        {
            _findings.Add(
                ProblemKind.BadDeclaration,
                layer.Name.Place,
                $"'{layer.Name.Text}' is not of a layer type. Declare it as PointLayer<TKey, TFields>, PolygonLayer<TKey> or the like."
            );
            return layer;
        }

        if (declared.TypeArguments.Any(argument => argument.TypeKind == TypeKind.Error))
            return layer;
        if (
            ((KeyKind[])Enum.GetValues(typeof(KeyKind)))
                .Cast<KeyKind?>()
                .FirstOrDefault(kind => kind!.Value.TypeName() == declared.TypeArguments[0].FullName())
            is not { } key
        )
        {
            _findings.Add(
                ProblemKind.BadDeclaration,
                layer.Name.Place,
                $"'{layer.Name.Text}' has keys of type {declared.TypeArguments[0].Name}. Use string, long, int or Guid."
            );
            return layer;
        }

        var fields = declared.TypeArguments.Skip(1).FirstOrDefault(argument => !argument.IsRuntimeType("NoFields"));
        if (fields is not null)
            WarnIfUnsaveable(layer, fields);
        return layer with
        {
            Shape = shape,
            Key = key,
            FieldsType = fields?.FullName(),
            Fields = fields is null ? [] : FieldReader.Read(fields, type, compilation, layer.Name.Place),
            Stored = fields is null ? default : new StoredFieldReader(type, compilation).Read(fields),
            IsBroken = false,
        };
    }

    /// <summary>A class that sets a field map of its own has seen to it.</summary>
    private void WarnIfUnsaveable(LayerSyntax layer, ITypeSymbol fields)
    {
        if (
            new StoredFieldReader(type, compilation).FindObstacle(fields) is { } obstacle
            && !type.DeclaringSyntaxReferences.Any(part => part.GetSyntax(cancellation).ToString().Contains($"{layer.Name.Text}.FieldMap"))
        )
        {
            _findings.Add(
                ProblemKind.CannotBeSaved,
                layer.Name.Place,
                $"Snapshots cannot hold the fields of '{layer.Name.Text}', a {fields.Name}: {obstacle}. Change that, "
                    + "set the layer's FieldMap, or suppress this warning if you never save."
            );
        }
    }

    private TrackingSyntax ReadTracking(AttributeArguments arguments)
    {
        var filter = arguments.Parse("IgnoreWhen", tokens => new ExpressionParser(tokens).ParseFilter());
        if (filter is ReferenceSyntax { Operand: null } name && type.GetMembers(name.Name.Text).OfType<IMethodSymbol>().Any())
            filter = new CallSyntax(name.Name, [], name.Place);

        return new()
        {
            Tracked = arguments.Get<bool>("Tracked") is { Value: true } tracked ? tracked.Place : null,
            Wait = arguments.Parse("Wait", tokens => new ExpressionParser(tokens).ParseDuration()),
            Reorder = arguments.Parse("Reorder", tokens => new ExpressionParser(tokens).ParseDuration()),
            Ahead = arguments.Parse("Ahead", tokens => new ExpressionParser(tokens).ParseDuration()),
            IgnoreWhen = filter,
            IgnoreJumpsOver = arguments.Parse("IgnoreJumpsOver", LayerParser.ParseSpeed),
        };
    }

    private LayerSyntax ReadDerived((IPropertySymbol Property, AttributeArguments Arguments) marked, LayerSyntax layer)
    {
        var (setting, example, type) = layer.HoldsGaps ? ("GapsOf", "Parcels", "GapLayer") : ("Polygonize", "Lines", "PolygonizedLayer");
        var origin = marked.Arguments.GetName(setting);
        bool isWhole =
            origin is not null
            && marked.Property.Type.IsRuntimeType(type)
            && layer is { IsStrict: false, Expire: null, Tracking.Tracked: null }
            && !(layer.HoldsGaps && marked.Arguments.GetName("Polygonize") is not null);
        if (!isWhole)
        {
            _findings.Add(
                ProblemKind.BadDeclaration,
                layer.Name.Place,
                $"Declare a derived layer as '[Layer({setting} = nameof({example}))] public partial {type}', with no other option."
            );
        }

        return layer with
        {
            Shape = ShapeKind.Polygon,
            DerivedFrom = origin,
            IsBroken = !isWhole,
        };
    }

    private RuleSyntax ReadRule((IPropertySymbol Property, AttributeArguments Arguments) marked, HashSet<string> fieldNames)
    {
        var (model, isUsable) = ReadProperty(marked.Property);
        var rule = new RuleSyntax(NameOf(marked.Property))
        {
            Property = model,
            IsBroken = true,
            IsForbidden = marked.Property.GetAttributes().Any(attribute => attribute.AttributeClass.IsRuntimeType("ForbidAttribute")),
        };
        try
        {
            return isUsable && !marked.Arguments.IsBroken
                ? new RuleAttributeReader(marked.Arguments, fieldNames).Read(rule with { IsBroken = false })
                : rule;
        }
        catch (SyntaxException error)
        {
            _findings.Add(error.Finding);
            return rule;
        }
    }
}
