// What the `plan` of a YAML file says: one rank's steps, as formulas. See docs/reference/plan-files.md.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <catune/model/bounds/loop_nest.hpp>
#include <catune/model/keys/yaml_reader.hpp>
#include <catune/model/plan/plan.hpp>
#include <catune/model/program/formula.hpp>

namespace catune::model::program {

inline constexpr std::size_t most_axes = 6;
inline constexpr std::size_t most_nesting = 6;
inline constexpr std::size_t most_formulas = 1000;
inline constexpr std::size_t most_formula_length = 1000;
/// Of one loop, and of nested ones together.
inline constexpr double most_rounds = 0x1p40;
/// Of one message or collective.
inline constexpr double most_step_words = 0x1p47;

/// What a value varies with: a bit for each axis of the grid, and then one for each depth of loop.
using Uses = std::uint32_t;
inline constexpr Uses any_axis = (Uses{1} << most_axes) - 1;

/// A formula of a plan. It sees the ranks and the keys, the coordinates, the rank, and then the names of
/// `let` and the indices of loops, in the order in which they come into scope.
struct Expression {
  Formula formula;
  Uses uses = 0;
  bool needs_names = false;  ///< the coordinates also reach it through `rank` or a name of `let`
  std::string place;         ///< "cannon.yaml:12: "
};
using MaybeExpression = std::optional<Expression>;

/// A rank, by the coordinates in which it differs from this one.
struct Partner {
  std::vector<std::pair<std::size_t, Expression>> axes;
  Index direction = 0;  ///< 1 or -1 if the formulas are offsets; 0 if they are coordinates
};

struct WrittenMessage {
  struct End {
    Expression words;
    Partner partner;
  };

  std::optional<End> sent;
  std::optional<End> received;
  MaybeExpression condition;
  MaybeExpression wraps;
  std::string place;

  /// The two ends of a shift meet those of the same step and round on its partners.
  bool is_shift() const { return sent && received; }
};

/// Messages that are posted together.
struct WrittenExchange {
  std::vector<WrittenMessage> messages;
  MaybeExpression overlap;  ///< with the work that is listed just before
};

struct WrittenWork {
  int task = 0;  ///< in WrittenPlan::tasks
  Expression flops;
  MaybeExpression bytes;
  MaybeExpression working_set_bytes;
  const LocalKernel* kernel = nullptr;
  std::vector<Expression> shape;  ///< by axis of the kernel
};

struct WrittenCollective {
  Op op = Op::broadcast;
  Uses axes = 0;
  Expression words;
  MaybeExpression root;
};

struct WrittenStep;

/// A loop, or steps that share a condition.
struct Block {
  MaybeExpression times;
  std::string index;  ///< empty if it has no name
  std::vector<Expression> names;
  std::vector<WrittenStep> steps;
  /// Its rounds differ, or may pass messages to each other.
  bool must_unroll = false;
  /// The conditions within it that follow from the round alone, such as "every tenth".
  std::vector<Expression> round_conditions;
  /// If its steps could be one stage, that stage's purpose.
  std::optional<Purpose> flat_purpose;
};

struct WrittenStep {
  std::variant<Block, WrittenWork, WrittenExchange, WrittenCollective> action;
  MaybeExpression condition;
  Purpose purpose = Purpose::propagate;
  std::string place;
};

/// The loop nest from which the lower bounds follow. Its ranges and its share are formulas of the ranks and
/// the problem.
struct WrittenBound {
  LoopNest nest;
  std::vector<Expression> ranges;
  MaybeExpression share;
};

struct WrittenPlan {
  struct GridAxis {
    std::string name;
    Expression side;
  };

  std::vector<GridAxis> grid;  ///< ranks are adjacent along the last
  std::vector<Expression> names;
  std::vector<WrittenStep> steps;
  MaybeExpression memory_words;
  std::optional<WrittenBound> bound;

  std::vector<std::string> tasks;
  std::vector<const LocalKernel*> local_kernels;
  /// What its steps vary with. An open boundary counts as a use of every axis.
  Uses uses = 0;
  bool has_one_way_message = false;
  /// Its grid, names and steps, without comments and layout, for a digest.
  std::string canonical_text;
};

/// `keys` are those of the file. Throws a UsageError that names the file and the line.
WrittenPlan read_plan(const YamlReader& yaml, const std::vector<Key>& keys);

}  // namespace catune::model::program
