using CsCheck;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Oracle;

internal enum Act
{
    Set,
    Move,
    Edit,
    Remove,
    Evaluate,
    EvaluateSome,
    EvaluateInFull,
    Query,
    ReplaceRule,
    DropIndex,
    PrepareIndex,
    Invalidate,
}

internal sealed record Step(Act Act, LayerSpec Layer, long Key, Body Body, Data Data, int Pick)
{
    public override string ToString() => Act <= Act.Remove ? $"{Act} {Layer.Name} {Key} {Body} {Data}\n" : $"{Act} {Layer.Name} {Pick}\n";
}

/// <summary>Plays one history through the oracle and the three forms of the rules, and demands the same events from all.</summary>
internal sealed class History(Scenario scenario) : IDisposable
{
    private readonly OracleWorld _oracle = new(scenario);
    private readonly Driven[] _engines = [scenario.StartFromTopo(), scenario.StartFromAttributes(), scenario.StartAtRunTime()];

    private Driven RunTime => _engines[2];

    /// <summary>Few keys, so that features are often removed and added again and slots are reused.</summary>
    public static Gen<Step[]> Steps(Scenario scenario, int keys, int length)
    {
        var acts = Gen.Frequency(
            (24, Act.Set),
            (12, Act.Move),
            (4, Act.Edit),
            (8, Act.Remove),
            (6, Act.Evaluate),
            (2, Act.EvaluateSome),
            (1, Act.EvaluateInFull),
            (1, Act.Query),
            (1, Act.ReplaceRule),
            (1, Act.DropIndex),
            (1, Act.PrepareIndex),
            (1, Act.Invalidate)
        );
        var data = Gen.Select(Gen.Long[0, 2], Gen.OneOf<double?>(null, -1, 0.3, 1.3, 2.6, 1e6), (v, r) => new Data(v, r));
        return Gen.OneOf(scenario.Layers)
            .SelectMany(layer =>
                Gen.Select(acts, Gen.Long[1, keys], GridShapes.Of(layer.Shape), data, Gen.Int[0, 9999], (act, key, body, fields, pick) =>
                    new Step(act, layer, key, body, fields, pick)
                )
            )
            .Array[length / 2, length];
    }

    /// <returns>The names of the rules that had an enter.</returns>
    public HashSet<string> Play(Step[] steps)
    {
        var entered = new HashSet<string>();
        foreach (var step in steps.Append(steps[^1] with { Act = Act.Evaluate }))
        {
            if (step.Act <= Act.Remove)
                Change(step);
            else if (step.Act <= Act.EvaluateInFull)
                entered.UnionWith(Evaluate(step).Select(seen => seen.Rule));
            else
                Call(step);
        }

        foreach (var rule in scenario.Rules)
        {
            Assert.All(_engines, engine =>
                Assert.Equal(Sorted(_oracle.Matches(rule)), engine.Matches(rule.Name).Select(match => $"{match}").Order())
            );
        }

        foreach (
            var rule in scenario.Impossible.Where(rule => rule.Source.Shape != ShapeKind.Line3D && rule.Target.Shape != ShapeKind.Line3D)
        )
        {
            Assert.True(
                _oracle.Matches(rule).All(match => IsEmpty(rule.Source, match.Source) || IsEmpty(rule.Target, match.Target!.Value)),
                $"Refused, yet it matches: {rule.ToTopo()}"
            );
        }

        return entered;

        bool IsEmpty(LayerSpec layer, long key) => _oracle.Layers[layer][key].Body.Geometry.IsEmpty;
    }

    public void Dispose() => Array.ForEach(_engines, engine => engine.Dispose());

    private static IEnumerable<string> Sorted(IEnumerable<(long, long?)> matches) => matches.Select(match => $"{match}").Order();

    private void Change(Step step)
    {
        var features = _oracle.Layers[step.Layer];
        var act = step.Act == Act.Remove || features.ContainsKey(step.Key) ? step.Act : Act.Set;
        if (act == Act.Remove)
        {
            features.Remove(step.Key);
        }
        else
        {
            features[step.Key] = (
                act == Act.Edit ? features[step.Key].Body : step.Body,
                act == Act.Move ? features[step.Key].Data : step.Data
            );
        }

        var fields = act == Act.Move ? null : new Dictionary<string, object?> { ["v"] = step.Data.V, ["r"] = step.Data.R };
        foreach (var engine in _engines)
        {
            if (act == Act.Remove)
            {
                engine.Remove(step.Layer.Name, step.Key);
            }
            else
            {
                engine.Set(
                    step.Layer.Name,
                    step.Key,
                    act == Act.Edit ? null : Placed(step.Body.Geometry),
                    fields,
                    step.Body.Floor,
                    step.Body.Ceiling
                );
            }
        }
    }

    /// <summary>
    /// On the globe, the grid is laid across the antimeridian, where every relation must come out as it does on the plane.
    /// </summary>
    private Geometry Placed(Geometry geometry)
    {
        var placed = geometry.Copy();
        if (scenario.Space == Space.Geographic)
            placed.Apply(new AcrossAntimeridian());
        return placed;
    }

    private List<Seen> Evaluate(Step step)
    {
        RuleSpec[] chosen = [.. scenario.Rules.Where((_, i) => step.Act != Act.EvaluateSome || (i + step.Pick) % 3 == 0)];
        HashSet<string> names = [.. chosen.Select(rule => rule.Name)];
        List<Seen> expected = [.. chosen.SelectMany(_oracle.Evaluate)];
        foreach (var engine in _engines)
        {
            var rules = engine.Engine.GetRules();
            var actual = engine.Evaluate(
                new()
                {
                    Full = step.Act == Act.EvaluateInFull,
                    Rules =
                        step.Act == Act.EvaluateSome ? [.. rules.Where(rule => names.Contains(rule.Name)).Select(rule => rule.Id)] : null,
                }
            );
            if (expected.Except(actual).Concat(actual.Except(expected)).FirstOrDefault() is { } odd)
                Assert.Fail(Explain(odd, expected.Contains(odd)));
            Assert.Equal(expected.Count, actual.Count);

            var places = rules.Index().ToDictionary(rule => rule.Item.Name, rule => rule.Index);
            Assert.Equal(actual.OrderBy(seen => places[seen.Rule]).ThenBy(seen => seen.Kind == TransitionKind.Enter), actual);
        }

        return expected;
    }

    private string Explain(Seen odd, bool isMissing)
    {
        var rule = scenario.Rules.Single(rule => rule.Name == odd.Rule);
        return $"{(isMissing ? "Missing" : "Unexpected")}: {odd} for {rule.ToTopo()}\n  source {Show(rule.Source, odd.Source)}\n  target {Show(rule.Target, odd.Target)}";

        string Show(LayerSpec layer, string? key) => $"{_oracle.Layers[layer].FirstOrDefault(feature => $"{feature.Key}" == key).Value}";
    }

    private void Call(Step step)
    {
        var rule = scenario.Rules[step.Pick % scenario.Rules.Length];
        if (step.Act == Act.Query)
        {
            var found = rule.Count is null
                ? RunTime.Engine.Query<long, long>(rule.ToDefinition(RunTime)).Select(pair => (pair.Source, (long?)pair.Target))
                : RunTime.Engine.Query<long>(rule.ToDefinition(RunTime)).Select(key => (key, (long?)null));
            Assert.Equal(Sorted(_oracle.Matches(rule)), Sorted(found));
            return;
        }

        foreach (var engine in _engines)
        {
            var layer = engine[step.Layer.Name];
            if (step.Act == Act.DropIndex)
                engine.Engine.DropIndex(layer);
            else if (step.Act == Act.PrepareIndex)
                engine.Engine.PrepareIndex(layer, new() { MaxEdgesPerCell = 4 + step.Pick % 3, CellsPerBoundary = 1 + step.Pick % 40 });
            else if (step.Act == Act.Invalidate)
                engine.Engine.InvalidateLayer(layer);
            else if (rule is { IsFiltered: false, LengthFromSource: null })
                Replace(rule, engine);
        }
    }

    private void Replace(RuleSpec rule, Driven engine)
    {
        _oracle.Forget(rule);
        Assert.True(engine.Engine.RemoveRule(engine.Engine.GetRules().Single(each => each.Name == rule.Name).Id));
        engine.Watch(engine.Engine.AddRule(rule.ToDefinition(engine)));
    }

    private sealed class AcrossAntimeridian : IEntireCoordinateSequenceFilter
    {
        public bool Done => false;

        public bool GeometryChanged => true;

        public void Filter(CoordinateSequence sequence)
        {
            // A ring or line that shares its first and last Coordinate object must not have it moved twice.
            double[] moved = [.. Enumerable.Range(0, sequence.Count).Select(i => sequence.GetX(i) + 177)];
            for (int i = 0; i < moved.Length; i++)
                sequence.SetX(i, moved[i] > 180 ? moved[i] - 360 : moved[i]);
        }
    }
}
